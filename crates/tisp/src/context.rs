//! What every call is given, and the builder methods that set it.

use std::num::NonZeroUsize;

use anyhow::Result;
use tisp_core::Monitor;
use tisp_report::{Body, Provenance, Saved};
use tisp_select::Registry;
use tisp_store::Backend;

use crate::{Error, Report};

/// The settings that every call has.
#[derive(Clone, Default)]
pub struct Context {
    pub registry: Registry,
    /// The command line, if there is one.
    pub command: Vec<String>,
    pub seed: u64,
    /// `None` uses the rayon pool that the caller is in.
    pub threads: Option<usize>,
    pub monitor: Monitor,
    /// Whether a doubt about the input makes the result a failure.
    pub is_strict: bool,
    /// Whether the caller shows the doubts with the result. If not, they are warnings as well.
    pub shows_doubts: bool,
}

/// Does `work` in a pool of so many `threads`, or else in the caller's.
pub fn on_threads<T: Send>(
    threads: Option<usize>,
    work: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    match threads {
        Some(threads) => {
            rayon::ThreadPoolBuilder::new().num_threads(threads).build()?.install(work)
        }
        None => work(),
    }
}

impl Context {
    /// Does the work of one call on the threads that were asked for.
    pub fn call<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> Result<T, Error> {
        on_threads(self.threads, work).map_err(Error::from_any)
    }

    /// The result `body`, with where it came from.
    pub fn report(&self, body: Body) -> Report {
        if !self.shows_doubts {
            body.doubts().iter().for_each(|doubt| self.monitor.warn(doubt.message()));
        }
        Report::new(Saved::new(self.provenance(), body)).strict(self.is_strict)
    }

    pub fn provenance(&self) -> Provenance {
        Provenance {
            version: env!("CARGO_PKG_VERSION").into(),
            command: self.command.clone(),
            seed: self.seed,
            cpu: cpu_model(),
            cores: cores() as u64,
            platform: format!("{} {}", std::env::consts::OS, std::env::consts::ARCH),
            simd: Backend::default().name().into(),
            optimised: !cfg!(debug_assertions),
        }
    }
}

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, NonZeroUsize::get)
}

/// The methods of a builder that has a `context`.
macro_rules! context_methods {
    () => {
        /// Makes a selector of your own known by its name. It replaces a built-in one of that name.
        pub fn register(mut self, kind: $crate::SelectorKind) -> Self {
            self.context.registry.add(kind);
            self
        }

        /// The seed of workloads, coins and reshaping. The default is 0.
        pub fn seed(mut self, seed: u64) -> Self {
            self.context.seed = seed;
            self
        }

        /// How many threads to use. The default is the rayon pool that the caller is in.
        pub fn threads(mut self, threads: usize) -> Self {
            self.context.threads = Some(threads);
            self
        }

        /// Calls `callback`, from any thread, with how far the work has come.
        pub fn on_progress(
            mut self,
            callback: impl Fn($crate::Progress<'_>) + Send + Sync + 'static,
        ) -> Self {
            self.context.monitor.on_progress = Some(std::sync::Arc::new(callback));
            self
        }

        /// Calls `callback`, from any thread, with whatever the user should check, doubts included.
        pub fn on_warning(mut self, callback: impl Fn(&str) + Send + Sync + 'static) -> Self {
            self.context.monitor.on_warning =
                Some(std::sync::Arc::new(move |warning| callback(&warning.to_string())));
            self
        }

        /// Ends the work soon after `callback` says true. It is asked often and from any thread, so
        /// it should only read a flag, and must go on saying true.
        pub fn cancel_if(mut self, callback: impl Fn() -> bool + Send + Sync + 'static) -> Self {
            self.context.monitor.cancel_if = Some(std::sync::Arc::new(callback));
            self
        }

        #[cfg(feature = "cli")]
        pub(crate) fn context(self, context: &$crate::context::Context) -> Self {
            Self { context: context.clone(), ..self }
        }
    };
}

pub(crate) use context_methods;

#[cfg(target_arch = "x86_64")]
fn cpu_model() -> String {
    let cpuid = raw_cpuid::CpuId::new();
    let brand = cpuid.get_processor_brand_string().map(|brand| brand.as_str().trim().to_owned());
    // Virtual machines often give one brand to several generations.
    let model = cpuid
        .get_feature_info()
        .map(|info| format!(" (family {}, model {})", info.family_id(), info.model_id()));
    brand.unwrap_or_else(|| "unknown".into()) + &model.unwrap_or_default()
}

#[cfg(not(target_arch = "x86_64"))]
fn cpu_model() -> String {
    let from_linux = || {
        let text = std::fs::read_to_string("/proc/cpuinfo").ok()?;
        let line = text
            .lines()
            .find(|line| line.starts_with("model name") || line.starts_with("CPU part"))?;
        Some(line.split_once(':')?.1.trim().to_owned())
    };
    let from_macos = || {
        let output = std::process::Command::new("sysctl")
            .args(["-n", "machdep.cpu.brand_string"])
            .output()
            .ok()?;
        output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
    };
    from_linux().or_else(from_macos).unwrap_or_else(|| "unknown".into())
}

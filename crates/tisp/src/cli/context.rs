//! What every command is given.

use std::ffi::OsString;

use tisp_report::Provenance;
use tisp_select::Registry;
use tisp_store::Backend;

pub struct Context {
    pub registry: Registry,
    /// The command line, from the program's name on.
    pub words: Vec<OsString>,
    pub seed: u64,
    /// The size of the rayon pool that the command runs in.
    pub threads: usize,
    pub cores: usize,
}

impl Context {
    pub fn provenance(&self) -> Provenance {
        // The folder that the program lives in is no part of a result.
        let program = self.words.first().and_then(|path| std::path::Path::new(path).file_stem());
        let words = program.into_iter().chain(self.words.iter().skip(1).map(OsString::as_os_str));
        Provenance {
            version: env!("CARGO_PKG_VERSION").into(),
            command: words.map(|word| word.to_string_lossy().into_owned()).collect(),
            seed: self.seed,
            cpu: cpu_model(),
            cores: self.cores as u64,
            platform: format!("{} {}", std::env::consts::OS, std::env::consts::ARCH),
            simd: Backend::default().name().into(),
            optimised: !cfg!(debug_assertions),
        }
    }
}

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

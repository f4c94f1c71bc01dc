//! Every contest, under criterion.

use std::{
    env,
    time::{Duration, Instant},
};

use criterion::{BenchmarkId, Criterion, SamplingMode, Throughput};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The fewest that criterion allows. Runs are long and many, so its defaults would take an hour.
const SAMPLES: u32 = 10;
const SHORTEST_MEASUREMENT: Duration = Duration::from_secs(1);
/// Criterion warns unless a sample has time for more than one run. It rounds this up to two, also
/// if the runs are much slower, or a little faster, than the one that was timed beforehand.
const RUNS_PER_SAMPLE: f64 = 1.8;

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(SAMPLES as usize)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(SHORTEST_MEASUREMENT)
        .nresamples(10_000)
        .configure_from_args();
    let with_large = env::var_os("TISP_BENCH_LARGE").is_some();
    // With a filter, only criterion knows which contests will run, and the others must not be
    // prepared.
    let runs_all = env::args().skip(1).eq(["--bench"]);
    for contest in tisp_benches::contests() {
        if contest.is_large && !with_large {
            continue;
        }
        let mut group = criterion.benchmark_group(contest.family);
        group.sampling_mode(SamplingMode::Flat).throughput(Throughput::Elements(contest.items));
        let mut implementations = runs_all.then(|| contest.implementations());
        for (index, name) in contest.names.iter().enumerate() {
            if runs_all && let Some(prepared) = &mut implementations {
                // Criterion plans by the whole time of a run, with what is set up around it.
                let began = Instant::now();
                prepared[index].time();
                let fitted = began.elapsed().mul_f64(RUNS_PER_SAMPLE) * SAMPLES;
                group.measurement_time(fitted.max(SHORTEST_MEASUREMENT));
            }
            group.bench_function(BenchmarkId::new(&contest.case, name), |bencher| {
                let implementation =
                    &mut implementations.get_or_insert_with(|| contest.implementations())[index];
                bencher.iter_custom(|runs| (0..runs).map(|_| implementation.time()).sum());
            });
        }
        group.finish();
    }
    criterion.final_summary();
}

//! Products and divisions from length 2^10 to 2^20. Throughput counts n log2 n, so it stays level
//! where the growth is quasi-linear.

use std::time::Duration;

use criterion::{
    BenchmarkId, Criterion, SamplingMode, Throughput, criterion_group, criterion_main,
};
use rand::SeedableRng;
use rand::rngs::StdRng;
use zech_algebra::{Poly, PrimeField};

fn growth(criterion: &mut Criterion) {
    let mut rng = StdRng::seed_from_u64(1);
    for (name, p) in [("998244353", 998_244_353), ("2^60-93", (1 << 60) - 93)] {
        let field = PrimeField::new(p).unwrap();
        let mut group = criterion.benchmark_group(name);
        group.sample_size(10).sampling_mode(SamplingMode::Flat).nresamples(2000);
        group.warm_up_time(Duration::from_millis(50)).measurement_time(Duration::from_millis(200));
        for log in (10..=20).step_by(2) {
            let n = 1 << log;
            let [a, b, long] = [n, n, 2 * n - 1].map(|len| Poly::random(&field, len, &mut rng));
            group.throughput(Throughput::Elements(n as u64 * log));
            group.bench_function(BenchmarkId::new("product", n), |run| run.iter(|| &a * &b));
            group.bench_function(BenchmarkId::new("division", n), |run| {
                run.iter(|| long.div_rem(&b))
            });
        }
        group.finish();
    }
}

criterion_group!(benches, growth);
criterion_main!(benches);

//! Adds up the shards of a run.

use std::collections::BTreeMap;

use super::{Counts, Error, Simulation};

/// The most missing shards that an error lists.
const LISTED: usize = 20;

/// The sum of the shards of one run. It refuses shards that would make the sum wrong.
///
/// ```
/// use zech::code::Code;
/// use zech::sim::{Channel, Merge, Simulation};
///
/// let whole = Simulation::new(&Code::new(15, 11)?, Channel::Bsc(0.01))?;
/// let whole = whole.min_errors(0).max_frames(2000);
/// let mut merge = Merge::new();
/// for number in 1..=3 {
///     let shard = whole.clone().shard(number, 3)?;
///     let counts = shard.run();
///     merge.add(&format!("shard {number}"), &[shard], &[counts])?;
/// }
/// assert_eq!(merge.totals()?[0].failures, whole.run().failures);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Merge {
    /// The name of the first shard added, and its points.
    first: Option<(String, Vec<Simulation>)>,
    /// By shard number.
    names: BTreeMap<u32, String>,
    /// The first that was interrupted.
    interrupted: Option<u32>,
    totals: Vec<Counts>,
}

impl Merge {
    /// With no shard yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds one shard: the `points` that it was to run, and their `counts`, which are fewer if it
    /// was interrupted. `name` is for errors. After an error nothing has been added.
    pub fn add(
        &mut self,
        name: &str,
        points: &[Simulation],
        counts: &[Counts],
    ) -> Result<(), Error> {
        let shard = points.first().map(Simulation::shard_of);
        let is_possible = counts.len() <= points.len()
            && points.iter().all(|point| Some(point.shard_of()) == shard)
            && points.iter().zip(counts).all(|(point, counts)| point.could_give(counts));
        let Some((number, count)) = shard.filter(|_| is_possible) else {
            return Err(Error::ImpossibleCounts(name.into()));
        };
        if let Some((first_name, first)) = &self.first
            && let Some((setting, values)) = disagreement(first, points)
        {
            let names = [first_name.clone(), name.into()];
            return Err(Error::ShardsDisagree { names, setting, values });
        }
        if let Some(other) = self.names.get(&number) {
            let names = [other.clone(), name.into()];
            return Err(Error::RepeatedShard { names, number, count });
        }

        self.first.get_or_insert_with(|| (name.into(), points.to_vec()));
        self.names.insert(number, name.into());
        let finished =
            points.iter().zip(counts).filter(|(point, counts)| point.is_finished(counts));
        if finished.count() < points.len() {
            self.interrupted.get_or_insert(number);
        }
        self.totals.resize(self.totals.len().max(counts.len()), Counts::default());
        self.totals.iter_mut().zip(counts).for_each(|(total, &counts)| *total += counts);
        Ok(())
    }

    /// The counts of each point, if every shard is there and ran to its end.
    pub fn totals(&self) -> Result<&[Counts], Error> {
        let count = self.first.as_ref().map_or(1, |(_, points)| points[0].shard_of().1);
        if let Some(number) = self.interrupted {
            let name = self.names[&number].clone();
            return Err(Error::InterruptedShard { name, number, count });
        }
        let absent = (1..=count).filter(|number| !self.names.contains_key(number));
        match count - self.names.len() as u32 {
            0 => Ok(&self.totals),
            missing => {
                Err(Error::MissingShards { missing, count, first: absent.take(LISTED).collect() })
            }
        }
    }

    /// The counts so far, of each point that some shard began.
    pub fn partial_totals(&self) -> &[Counts] {
        &self.totals
    }
}

/// The first setting in which two shards differ, and its two values.
fn disagreement(ours: &[Simulation], theirs: &[Simulation]) -> Option<(&'static str, [String; 2])> {
    let pairs = ours.iter().zip(theirs);
    let mut settings = pairs.flat_map(|(a, b)| a.settings().into_iter().zip(b.settings()));
    let differing = settings.find(|(a, b)| a != b).map(|((name, a), (_, b))| (name, [a, b]));
    let lens = [ours.len(), theirs.len()];
    let sweeps = || ("sweep", lens.map(|len| format!("{len} points")));
    differing.or_else(|| (lens[0] != lens[1]).then(sweeps))
}

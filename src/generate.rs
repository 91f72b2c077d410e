//! Seeded instances. A line is drawn car by car, and its cars become the demand.

use std::collections::VecDeque;

use rand::seq::SliceRandom;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::{Error, Result};
use crate::formats::{Grid, Layout, assemble};
use crate::model::{
    CarOption, Class, Criterion, Day, Instance, OptionSet, Priority, Ratio, limits,
};
use crate::random::{self, Rng};

/// Members of a full catalogue that are compared for one car.
const MOST_COMPARED: usize = 64;

/// What [`generate`] is to make. Start from [`Recipe::default`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Recipe {
    /// Cars to sequence. By default 100.
    pub cars: usize,
    /// One for each option. By default those of CSPLib: 1/2, 2/3, 1/3, 2/5 and 1/5.
    pub ratios: Vec<Ratio>,
    /// Each option's share of its capacity. By default 0.9. With few classes a line can fall short.
    pub utilisation: f64,
    /// The most combinations of options. By default 32.
    pub classes: usize,
    /// Draws the line within all ratios, so that a sequence without violations exists.
    pub plant: bool,
    /// The same recipe and seed give the same instance on every platform.
    pub seed: u64,
    /// Paint colours. This or either of the next two makes a factory day.
    pub colours: usize,
    /// How many of the last ratios have low priority.
    pub low: usize,
    /// Cars that are already on the line.
    pub previous: usize,
    /// A day's longest run of one colour. By default 10 where there are several colours.
    pub batch_limit: Option<u32>,
    /// A day's criteria by rank. By default high, low, paint.
    pub ranking: Option<Vec<Criterion>>,
}

impl Default for Recipe {
    fn default() -> Self {
        let ratios = [(1, 2), (2, 3), (1, 3), (2, 5), (1, 5)];
        Self {
            cars: 100,
            ratios: ratios.map(|(max, window)| Ratio { max, window }).to_vec(),
            utilisation: 0.9,
            classes: 32,
            plant: false,
            seed: 0,
            colours: 0,
            low: 0,
            previous: 0,
            batch_limit: None,
            ranking: None,
        }
    }
}

impl Recipe {
    fn is_day(&self) -> bool {
        self.colours + self.low + self.previous > 0
    }

    fn validate(&self) -> Result<(), String> {
        limits::within(self.cars as u64, limits::CARS, "cars")?;
        limits::within(self.previous as u64, limits::WINDOW, "previous cars")?;
        limits::within(self.ratios.len() as u64, limits::OPTIONS, "options")?;
        limits::within(self.classes as u64, limits::CLASSES, "classes")?;
        limits::within(self.colours as u64, limits::CLASSES, "colours")?;
        let faults = [
            (self.cars == 0, "a line needs at least one car"),
            (self.classes == 0, "a line needs at least one class"),
            (!(0.0..=100.0).contains(&self.utilisation), "utilisation must be 0 to 100, as in 0.9"),
            (self.plant && self.utilisation > 1.0, "a planted line has a utilisation of at most 1"),
            (self.low > self.ratios.len(), "there are more low-priority options than options"),
            (self.batch_limit.is_some() && self.colours < 2, "a batch limit needs two colours"),
            (self.ranking.is_some() && !self.is_day(), "only a factory day has a ranking"),
        ];
        faults.into_iter().find(|fault| fault.0).map_or(Ok(()), |fault| Err(fault.1.into()))
    }
}

/// Makes the instance that `recipe` describes.
pub fn generate(recipe: &Recipe) -> Result<Instance> {
    recipe.validate().map_err(Error::usage)?;
    let mut rng = random::stream(recipe.seed, 0);
    let line = draw_line(recipe, &mut rng);
    if recipe.is_day() {
        return day(recipe, &line, &mut rng);
    }
    let mut demands: FxHashMap<OptionSet, u32> = FxHashMap::default();
    line.iter().for_each(|&car| *demands.entry(car).or_default() += 1);
    let class = |(options, demand)| Class { demand, options, colour: 0 };
    let mut classes: Vec<_> = demands.into_iter().map(class).collect();
    // The order of first appearance would give a planted line away.
    classes.sort_unstable_by_key(|class| class.options);
    classes.shuffle(&mut rng);
    let options = recipe.ratios.iter().copied().map(CarOption::from).collect();
    Instance::assemble("generated", options, classes).map_err(Error::usage)
}

/// One option while the line is drawn.
struct Load {
    ratio: Ratio,
    /// The share of all cars that are to have it.
    share: f64,
    /// Cars that are still to have it.
    need: usize,
    /// The positions of its last `max` cars.
    recent: VecDeque<usize>,
}

impl Load {
    fn is_full(&self, position: usize) -> bool {
        let blocks = |&first: &usize| position - first < self.ratio.window as usize;
        self.recent.len() == self.ratio.max as usize && self.recent.front().is_none_or(blocks)
    }

    /// The chance that spreads `need` evenly over the positions that will be open to it.
    fn chance(&self, left: usize, plant: bool) -> f64 {
        let blocked = f64::from(self.ratio.window) / f64::from(self.ratio.max.max(1)) - 1.0;
        let need = self.need as f64;
        need / (left as f64 - if plant { need * blocked.max(0.0) } else { 0.0 }).max(0.5)
    }
}

fn draw_line(recipe: &Recipe, rng: &mut Rng) -> Vec<OptionSet> {
    let len = recipe.previous + recipe.cars;
    let load = |&ratio: &Ratio| {
        let share = (recipe.utilisation * f64::from(ratio.max) / f64::from(ratio.window)).min(1.0);
        Load { ratio, share, need: (share * len as f64).round() as usize, recent: [].into() }
    };
    let mut loads: Vec<_> = recipe.ratios.iter().map(load).collect();
    // The car without options is the last resort, since it overloads nothing.
    let mut catalogue = vec![OptionSet::default()];
    let mut listed = FxHashSet::default();
    let mut desires = vec![0.0; loads.len()];
    let next_car = |position: usize| {
        for (desire, load) in desires.iter_mut().zip(&loads) {
            let chance = load.chance(len - position, recipe.plant).min(4.0);
            *desire = match load.need {
                0 => f64::NEG_INFINITY,
                _ if recipe.plant && load.is_full(position) => f64::NEG_INFINITY,
                _ => chance - f64::from(random::unit(rng)),
            };
        }
        let mut car: OptionSet = (0..loads.len()).filter(|&option| desires[option] > 0.0).collect();
        if catalogue.len() < recipe.classes && car != catalogue[0] && listed.insert(car) {
            catalogue.push(car);
        } else if !listed.contains(&car) {
            // A catalogue can favour some options, so its members must make up for the arrears.
            for (desire, load) in desires.iter_mut().zip(&loads) {
                *desire += load.need as f64 - load.share * (len - position) as f64;
            }
            let from = random::below(rng, catalogue.len());
            let some = catalogue.iter().cycle().skip(from).take(catalogue.len().min(MOST_COMPARED));
            let merits = some
                .chain(&catalogue[..1])
                .map(|&set| (set.iter().map(|option| desires[option]).sum::<f64>(), set));
            car = merits.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(car, |best| best.1);
        }
        for option in car.iter() {
            let load = &mut loads[option];
            load.need = load.need.saturating_sub(1);
            load.recent.push_back(position);
            if load.recent.len() > load.ratio.max as usize {
                load.recent.pop_front();
            }
        }
        car
    };
    (0..len).map(next_car).collect()
}

/// Paints `line` in batches, then shuffles today's cars within each colour for the given order.
fn day(recipe: &Recipe, line: &[OptionSet], rng: &mut Rng) -> Result<Instance> {
    let batch_limit = recipe.batch_limit.or((recipe.colours > 1).then_some(10));
    let (colours, longest) = (recipe.colours.max(1), batch_limit.unwrap_or(1) as usize);
    let (mut paint, mut colour) = (Vec::new(), 0);
    while paint.len() < line.len() {
        colour = (colour + 1 + random::below(rng, colours - 1)) % colours;
        let run = 1 + random::below(rng, longest);
        paint.resize(line.len().min(paint.len() + run), colour);
    }
    let mut stock = vec![Vec::new(); colours];
    (recipe.previous..line.len()).for_each(|car| stock[paint[car]].push(line[car]));
    stock.iter_mut().for_each(|cars| cars.shuffle(rng));

    let high = recipe.ratios.len() - recipe.low;
    let option = |(index, &ratio): (usize, &Ratio)| {
        let (priority, name) = match index.checked_sub(high) {
            None => (Priority::High, format!("HPRC{}", index + 1)),
            Some(low) => (Priority::Low, format!("LPRC{}", low + 1)),
        };
        (2 + index, CarOption { name: Some(name), ratio, priority })
    };
    let options: Vec<_> = recipe.ratios.iter().enumerate().map(option).collect();
    let headers = options.iter().map(|(_, option)| option.name.as_deref().unwrap_or_default());
    let mut grid = Grid { source: "generated".into(), ..Grid::default() };
    grid.push(1, ["id", "colour"].into_iter().chain(headers))?;
    for (position, &colour) in paint.iter().enumerate() {
        let today = (position >= recipe.previous).then(|| stock[colour].pop()).flatten();
        let car = today.unwrap_or(line[position]);
        let (id, colour) = (format!("{:07}", position + 1), (colour + 1).to_string());
        let bits = (0..options.len()).map(|option| if car.has(option) { "1" } else { "0" });
        grid.push(position + 2, [&id[..], &colour].into_iter().chain(bits))?;
    }
    let layout = Layout { options, id: Some(0), colour: Some(1), ..Layout::default() };
    let rows: Vec<_> = (1..=line.len()).collect();
    let (previous, today) = rows.split_at(recipe.previous);
    let instance = assemble(&grid, &layout, "generated", today, previous)?;
    let ranking = recipe.ranking.clone().unwrap_or(Criterion::RANKED.to_vec());
    let day = Day { batch_limit, ranking, ..instance.day().unwrap_or_default() };
    instance.with_day(day).map_err(Error::usage)
}

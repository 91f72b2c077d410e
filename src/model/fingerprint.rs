//! A digest of all that decides a sequence's cost. Names and layout play no part.

use sha2::{Digest, Sha256};

use super::{Allowed, CarOption, Instance, Kind, Rule, Scope, Selection};

/// Sets the later additions apart. A previous car's colour, which they follow, is never this.
const SECTION: u128 = u128::MAX;

#[derive(Default)]
struct Fingerprint(Sha256);

impl Fingerprint {
    fn feed(&mut self, numbers: &[u128]) {
        numbers.iter().for_each(|number| self.0.update(number.to_le_bytes()));
    }

    fn sizes(&mut self, sizes: impl IntoIterator<Item = usize>) {
        sizes.into_iter().for_each(|size| self.feed(&[size as u128]));
    }

    fn selection(&mut self, selection: &Selection) {
        for set in [&selection.classes, &selection.previous] {
            self.sizes([set.count_ones(..)].into_iter().chain(set.ones()));
        }
    }

    fn scoped(&mut self, tag: usize, scope: &Scope, range: Allowed, size: usize) {
        let (stretch, max) = (&scope.stretch, range.max.map_or(0, |max| max + 1));
        self.sizes([tag, stretch.start, stretch.end, scope.sees_previous.into()]);
        self.sizes([range.min, max, size]);
        self.selection(&scope.cars);
    }

    fn rule(&mut self, rule: &Rule) {
        let any = Allowed::default();
        self.feed(&[rule.criterion as u128, rule.weight.into()]);
        match &rule.kind {
            Kind::Ratio { .. } | Kind::Changes | Kind::BatchLimit { .. } => {}
            Kind::Window { scope, range, size } => self.scoped(1, scope, *range, *size),
            Kind::Block { scope, range, size } => self.scoped(2, scope, *range, *size),
            Kind::Total { scope, range } => self.scoped(3, scope, *range, 0),
            Kind::Run { scope, range } => self.scoped(4, scope, *range, 0),
            Kind::After { scope, other, size } => {
                self.scoped(5, scope, any, *size);
                self.selection(other);
            }
            Kind::Before { scope, other } => {
                self.scoped(6, scope, any, 0);
                self.selection(other);
            }
            Kind::Spread { scope, tolerance } => self.scoped(7, scope, any, *tolerance),
            Kind::Position { allowed } => {
                self.sizes([8].into_iter().chain(allowed.iter().flat_map(|a| [a.start, a.end])));
            }
        }
    }
}

impl Instance {
    /// Stored results hold it, so an instance that a release could read keeps its value.
    pub(crate) fn fingerprint(&self) -> String {
        let mut print = Fingerprint::default();
        print.sizes([self.options.len(), self.classes.len()]);
        for CarOption { ratio, priority, .. } in &self.options {
            print.feed(&[ratio.max.into(), ratio.window.into(), *priority as u128]);
        }
        for class in &self.classes {
            print.feed(&[class.demand.into(), class.options.0, class.colour.into()]);
        }
        if let Some(ranking) = self.ranking() {
            print.feed(&[self.batch_limit().unwrap_or(0).into(), ranking.len() as u128]);
            print.sizes(ranking.iter().map(|&criterion| criterion as usize));
            self.previous.iter().for_each(|car| print.feed(&[car.options.0, car.colour.into()]));
        }
        if self.has_table {
            print.feed(&[0, SECTION, self.table().len() as u128]);
            self.table().iter().for_each(|rule| print.rule(rule));
        }
        if let Some(replan) = &self.replan {
            print.feed(&[1, SECTION]);
            print.sizes([replan.freeze, replan.max_shift.map_or(0, |most| most.saturating_add(1))]);
            print.sizes(replan.places.iter().map(|place| place.map_or(0, |at| at as usize + 1)));
        }
        print.0.finalize()[..16].iter().map(|byte| format!("{byte:02x}")).collect()
    }
}

//! A day as one question sees it: the rules that it pays for, and the cars that they tell apart.

use super::question::{Budgets, NEVER, Question, add};
use super::stock::{Cars, Stock};
use super::track::{Payment, Track};
use crate::model::{Instance, Kind, Rule};
use crate::pool::Job;
use crate::stop::Stopped;

/// The state of each track, in a field of bits.
pub(super) type States = u128;

/// Tracks are laid out this many at a time, and share the room that is left.
const TRACKS_AT_ONCE: usize = 4;

/// A track, and its place in [`States`].
pub(super) struct Field {
    pub track: Track,
    /// The cars that the track counts.
    pub counted: Cars,
    shift: u32,
    mask: u32,
}

impl Field {
    #[inline(always)]
    pub fn get(&self, states: States) -> u32 {
        (states >> self.shift) as u32 & self.mask
    }

    #[inline(always)]
    pub fn put(&self, state: u32) -> States {
        States::from(state) << self.shift
    }
}

/// Cars that no rule tells apart.
pub(super) struct Group {
    pub cars: Cars,
    /// By field.
    pub letters: Vec<u32>,
}

/// Colour changes, where they are paid for. Theirs is the first field, and its letters are colours.
pub(super) struct Paint {
    pub payment: Payment,
    /// By colour.
    cars: Vec<Cars>,
    /// By a number of cars, the fewest batches that hold them.
    batches: Vec<u32>,
}

pub(super) struct Line {
    pub len: usize,
    pub stock: Stock,
    /// After that of the colour changes, the narrowest first.
    pub fields: Vec<Field>,
    pub groups: Vec<Group>,
    pub paint: Option<Paint>,
    pub carried: Budgets,
    pub most: Budgets,
}

impl Line {
    /// Fails with a rule that does not fit, if the tracks get `size` steps in all.
    pub fn new<'a>(
        instance: &'a Instance,
        question: &Question,
        most: Budgets,
        size: usize,
        job: &mut Job,
    ) -> Result<Result<Self, &'a Rule>, Stopped> {
        let payment = |rule: &Rule| match rule.kind {
            Kind::BatchLimit { yields: false, .. } => {
                Some(Payment { budget: 0, weight: NEVER, most: 0 })
            }
            _ => question
                .payer(rule.criterion, &instance.ranking)
                .map(|(budget, weight)| Payment { budget, weight, most: most[budget] }),
        };
        let paid: Vec<_> = instance.rules.iter().filter_map(|r| Some((r, payment(r)?))).collect();
        let (mut tracks, mut carried, mut room) = (Vec::new(), Budgets::default(), size);
        for some in paid.chunks(TRACKS_AT_ONCE) {
            let laid = job.map(some, |&(rule, payment), job| {
                Track::new(instance, rule, payment, room / TRACKS_AT_ONCE, &mut job.meter())
            })?;
            for (&(rule, payment), track) in some.iter().zip(laid) {
                let Some(track) = track else { return Ok(Err(rule)) };
                add(&mut carried, track.budget, track.carried);
                if !track.is_idle {
                    room = room.saturating_sub(track.size());
                    tracks.push((rule, payment, track));
                }
            }
        }
        tracks.sort_by_key(|(rule, _, track)| (rule.kind != Kind::Changes, track.width()));

        let stock = Stock::new(instance);
        let with = |track: &Track, letter| stock.those(|class| track.letters[class] == letter);
        let firm_limit = paid.iter().find_map(|(rule, payment)| match rule.kind {
            Kind::BatchLimit { limit, .. } if payment.most == 0 => Some(limit),
            _ => None,
        });
        let changes = tracks.first().filter(|(rule, ..)| rule.kind == Kind::Changes);
        let paint = changes.map(|(rule, payment, track)| Paint {
            payment: Payment { weight: payment.weight.saturating_mul(rule.weight), ..*payment },
            cars: (0..).map(|colour| with(track, colour)).take_while(|&cars| cars != 0).collect(),
            batches: (0..=instance.cars as u32)
                .map(|cars| cars.div_ceil(firm_limit.unwrap_or(u32::MAX)))
                .collect(),
        });

        let (mut fields, mut used) = (Vec::new(), 0);
        for (rule, _, track) in tracks {
            let bits = track.width().next_power_of_two().ilog2();
            if used + bits > States::BITS {
                return Ok(Err(rule));
            }
            let counted = track.counted.map_or(0, |letter| with(&track, letter));
            // Fields of no bits come before all but the colours', so `used` is a valid shift.
            fields.push(Field { track, counted, shift: used, mask: (1 << bits) - 1 });
            used += bits;
        }
        let groups = groups(&stock, &fields);
        Ok(Ok(Self { len: instance.cars, stock, fields, groups, paint, carried, most }))
    }

    /// By colour, the fewest batches that are still to open after a car of the `current` one.
    #[inline(always)]
    pub fn to_open(&self, left: Cars, current: Option<u32>) -> impl Iterator<Item = u32> {
        let (cars, batches) =
            self.paint.as_ref().map_or((&[][..], &[][..]), |paint| (&paint.cars, &paint.batches));
        cars.iter().zip(0..).map(move |(cars, colour)| {
            let batches = batches[(left & cars).count_ones() as usize];
            batches.saturating_sub((current == Some(colour)).into())
        })
    }
}

fn groups(stock: &Stock, fields: &[Field]) -> Vec<Group> {
    let mut groups: Vec<Group> = Vec::new();
    for (car, class) in stock.classes.iter().enumerate() {
        let letters: Vec<_> = fields.iter().map(|f| f.track.letters[class.index()]).collect();
        match groups.iter_mut().find(|group| group.letters == letters) {
            Some(group) => group.cars |= 1 << car,
            None => groups.push(Group { cars: 1 << car, letters }),
        }
    }
    groups
}

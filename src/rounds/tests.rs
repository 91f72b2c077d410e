use super::deques::Seat;
use super::scoreboard::Scoreboard;

struct Game {
    board: Scoreboard<()>,
    seats: Vec<Seat>,
}

impl Game {
    fn new(tasks: usize, width: usize, restarts: bool) -> Self {
        let (board, seats) = Scoreboard::new(vec![(); tasks], width, 2, restarts);
        Self { board, seats }
    }

    /// Plays one round in which each task reaches `depths[task]`, and returns its turns.
    fn turns(&mut self, depths: &[usize], exhausted: &[usize]) -> Vec<(usize, bool)> {
        let turns: Vec<_> = std::iter::from_fn(|| self.board.waiting(&mut self.seats[0])).collect();
        let played = turns.iter().map(|turn| (turn.id.0, turn.restart)).collect();
        for turn in turns {
            let task = turn.id.0;
            match exhausted.contains(&task) {
                true => self.board.retire(turn),
                false => self.board.post(turn, depths[task]),
            };
        }
        played
    }

    fn round(&mut self, depths: &[usize], exhausted: &[usize]) -> Vec<usize> {
        self.turns(depths, exhausted).into_iter().map(|(task, _)| task).collect()
    }
}

#[test]
fn the_deeper_half_stays_until_one_is_left_and_then_all_wake() {
    let (mut game, depths) = (Game::new(5, 1, false), [3, 9, 5, 9, 1]);
    let rounds: Vec<_> = (0..5).map(|_| game.round(&depths, &[])).collect();
    assert_eq!(rounds, [&[0, 1, 2, 3, 4][..], &[1, 3, 2], &[1, 3], &[1], &[1, 3, 2, 4, 0]]);
    assert_eq!(game.board.wakings(), 1);
}

#[test]
fn halving_stops_at_the_thread_count() {
    let (mut game, depths) = (Game::new(8, 3, false), [0, 1, 2, 3, 4, 5, 6, 7]);
    let sizes: Vec<_> = (0..4).map(|_| game.round(&depths, &[]).len()).collect();
    assert_eq!(sizes, [8, 4, 3, 8]);
}

#[test]
fn only_laggards_restart_and_they_lose_their_depth() {
    let mut game = Game::new(4, 2, true);
    game.round(&[9, 1, 8, 7], &[]);
    game.round(&[9, 0, 8, 0], &[]);
    assert_eq!(game.turns(&[0, 2, 0, 1], &[2]), [(0, false), (2, false), (1, true), (3, true)]);
    assert_eq!(game.round(&[0; 4], &[]), [0, 1]);
}

#[test]
fn exhausted_tasks_are_gone_and_laggards_take_over() {
    let (mut game, depths) = (Game::new(4, 1, false), [1, 2, 3, 4]);
    game.round(&depths, &[0]);
    assert_eq!(game.round(&depths, &[2, 3]), [3, 2]);
    assert!(!game.board.is_exhausted());
    assert_eq!(game.round(&depths, &[1]), [1]);
    assert!(game.board.is_exhausted());
    assert!(game.board.next(&mut game.seats[0]).is_none());
}

#[test]
fn a_borrowed_turn_fills_the_wait_and_counts_in_the_next_round() {
    let Game { board, mut seats } = Game::new(2, 2, false);
    let [slow, quick] = [0, 1].map(|seat| board.waiting(&mut seats[seat]).unwrap());
    assert!(board.is_short(), "two tasks are short for two threads");
    let (slow_id, quick_id) = (slow.id, quick.id);
    assert!(board.post(quick, 5).is_none() && board.waiting(&mut seats[1]).is_none());
    let extra = board.next(&mut seats[1]).unwrap();
    assert_eq!((extra.id, board.post(slow, 4).unwrap().active), (quick_id, 2));
    let slow = board.waiting(&mut seats[0]).unwrap();
    assert!(slow.id == slow_id && board.borrowed(&mut seats[0]).is_none());
    assert!(board.post(slow, 4).is_none() && board.post(extra, 5).is_some());
}

#[test]
fn a_worker_steals_from_the_deque_of_another() {
    let Game { board, mut seats } = Game::new(8, 2, false);
    let first = board.waiting(&mut seats[0]).unwrap();
    let rest: Vec<_> = std::iter::from_fn(|| board.waiting(&mut seats[1])).collect();
    assert_eq!((first.id.0, rest.len()), (0, 7));
    assert!(seats[1].steals > 0);
}

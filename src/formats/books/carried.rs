//! Notes on the columns that are only carried into the plan, but look as if they meant something.

use super::guess::mentions_colour;
use super::roles::MOST_IN_A_ROW;
use crate::formats::marks::Marks;
use crate::formats::names::{Words, key};
use crate::formats::number::whole;
use crate::model::{Book, CellType, Instance};
use crate::words::{listed, quoted};

/// The rows that show what a column holds.
const SAMPLE: usize = 2_000;
static COLOURS: Words = Words::new(
    "red blue white black green grey gray silver yellow rot blau weiß weiss schwarz \
    grun grau silber rouge bleu blanc noir vert gris rojo azul blanco negro rosso blu bianco nero",
);
static CANCELLED: Words = Words::new(
    "cancelled canceled deleted storniert storno gelöscht annulé annulée cancelado anulado \
     annullato geannuleerd anulowane отменен 取消 已取消 キャンセル 취소",
);
/// Columns of plans, of Renault days and of allowed positions.
const KNOWN: [&str; 7] =
    ["position", "oldposition", "class", "breaks", "seqrank", "earliest", "latest"];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Look {
    Marks,
    Counts,
    Colours,
    Cancellations,
    Faulty,
}

fn look(book: &Book, header: &str, cells: &[&str], rows: usize, has_colours: bool) -> Option<Look> {
    let marks = Marks::of(cells.iter().copied());
    let says = || cells.iter().map(|cell| marks.read(cell));
    let is_count =
        |cell: &&str| whole(cell).is_ok_and(|n| n <= MOST_IN_A_ROW) && !cell.starts_with("00");
    let is_colour = |cell: &&&str| cell.len() < 12 && COLOURS.has(cell);
    let is_numbering = || cells.windows(2).all(|pair| whole(pair[0]).ok() < whole(pair[1]).ok());
    if says().all(|says| says.is_ok()) && says().any(|says| says == Ok(true)) {
        Some(Look::Marks)
    } else if cells.iter().any(|cell| cell.len() < 20 && CANCELLED.has(cell)) {
        Some(Look::Cancellations)
    } else if book.quantity_column.is_none() && cells.len() == rows && cells.iter().all(is_count) {
        (!is_numbering() && cells.iter().any(|cell| *cell != "0")).then_some(Look::Counts)
    } else {
        let some = &cells[..cells.len().min(50)];
        let is_painted =
            || mentions_colour(header) || 2 * some.iter().filter(is_colour).count() > some.len();
        (!has_colours && !cells.is_empty() && is_painted()).then_some(Look::Colours)
    }
}

/// For the carried columns that are not `used` by a rule, and that no earlier note names.
pub(crate) fn add_notes(instance: &Instance, used: &[usize], notes: &mut Vec<String>) {
    let Some(book) = &instance.book else { return };
    let (mut samples, mut faulty) =
        (vec![Vec::new(); book.columns.len()], vec![false; book.columns.len()]);
    for row in 0..book.rows.len() {
        for (column, cell) in book.rows.filled(row) {
            faulty[column] |= cell.cell_type == CellType::Fault;
            if samples[column].len() < SAMPLE {
                samples[column].push(cell.text);
            }
        }
    }
    let looks = book.carried.iter().filter(|column| !used.contains(column)).filter_map(|&column| {
        let (header, rows) = (&book.columns[column], book.rows.len().min(SAMPLE));
        let name =
            if header.is_empty() { format!("number {}", column + 1) } else { quoted(header) };
        let is_told = notes.iter().any(|note| note.starts_with(&format!("Column {name}")));
        let look = match faulty[column] {
            _ if is_told || KNOWN.contains(&&*key(header)) => None,
            true => Some(Look::Faulty),
            false => look(book, header, &samples[column], rows, !instance.colours.is_empty()),
        };
        Some((look?, name))
    });
    let looks: Vec<_> = looks.collect();
    let sentences = [
        (
            Look::Marks,
            "marks, but no ratio and no rule",
            "; an option needs a header like \"Sunroof 1/3\", or --ratio",
        ),
        (Look::Counts, "whole numbers", "; if they count cars, add --column quantity=HEADER"),
        (
            Look::Colours,
            "what may be colours",
            "; to count colour changes, add --column colour=HEADER",
        ),
        (
            Look::Cancellations,
            "cancelled orders",
            "; they are planned unless their rows are removed",
        ),
        (Look::Faulty, "errors or formulas that were never computed", ""),
    ];
    for (wanted, what, advice) in sentences {
        let names = looks.iter().filter(|look| look.0 == wanted).map(|look| look.1.clone());
        let (subject, verb) = match names.clone().count() {
            0 => continue,
            1 => ("Column", "is only carried into the plan, and has"),
            _ => ("Columns", "are only carried into the plan, and have"),
        };
        notes.push(format!("{subject} {} {verb} {what}{advice}.", listed(names, "and")));
    }
}

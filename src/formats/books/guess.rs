//! What planners call the id, the quantity, the colour and the previous cars.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use crate::formats::header::Role;
use crate::formats::names::key;

/// Longer headers are not looked at.
const LONGEST: usize = 64;

/// For each role: words that name it, words that may, and words that can stand beside either.
const WORDS: [(Role, [&str; 3]); 4] = [
    (
        Role::Quantity,
        [
            "quantity qty quantité qté menge anzahl stückzahl stück stk cantidad quantità qtà \
             quantidade qtd qtde aantal antal antall ilość liczba počet množství adet miktar \
             darabszám mennyiség määrä cantitate количество колво кількість 数量 數量 台数 수량 대수 \
             anz cant qnt qnty darab jumlah ποσότητα จำนวน sốlượng",
            "count units pcs pieces demand amount volume cars vehicles nombre fahrzeuge véhicules \
             voitures unidades uds bedarf ks szt kpl db шт",
            "order ordered of no number total planned plan day daily build de nb bestell auftrags \
             soll plan commandée st 生産 生产 订单 計画 计划",
        ],
    ),
    (
        Role::Colour,
        [
            "colour color paint farbe farb lack lackierung lackfarbe couleur teinte peinture colore \
             vernice pintura cor kleur kolor barva farba färg farve farge väri szín renk culoare \
             tinta kulör warna màu สี цвет колір χρώμα 色 颜色 顏色 塗色 塗装色 カラー 색상 색",
            "",
            "code name no nr id exterior ext external outside body car vehicle außen aussen wagen \
             karosserie ton nummer de la du caisse carrosserie extérieure carrocería esterno \
             carrozzeria código codice kod nadwozia karoserie sơn кузова 车身 車体 外装 ボディ コード 代码 외장",
        ],
    ),
    (
        Role::Previous,
        [
            "previous prev yesterday yesterdays vortag vortags vorher gestern vorlauf précédent \
             précédente veille hier anterior ayer ontem precedente ieri vorige gisteren poprzedni \
             wczoraj předchozí včera предыдущий вчера 前日 前一天 昨天 昨日 전일 alreadybuilt \
             alreadyonline alreadyontheline carryover carriedover",
            "",
            "day shift car cars from is vom fahrzeug jour journée la de día giorno dag dzień den день",
        ],
    ),
    (
        Role::Id,
        [
            "id vin ident identifier identifiant kennung fin chassis fahrgestell serial serien \
             bastidor telaio 车架号 車台番号 차대번호 вин",
            "order job car vehicle body unit auftrag auftrags bestell bestellung fahrzeug kenn \
             commande véhicule pedido orden ordine zamówienie zamówienia zlecenie zlecenia zakázka zakázky \
             sipariş rendelés заказ заказа 订单 注文 \
             オーダー 주문 ref reference",
            "no nr n° num number nummer numéro número numer číslo szám номер code work production prod \
             sales produktions de d 号 番号 编号 번호",
        ],
    ),
];

/// The letters and digits of a header, without what it has in brackets.
fn letters(header: &str) -> String {
    let named = header.split(['(', '[', '（']).next().unwrap_or_default();
    key(named).chars().filter(|c| c.is_alphanumeric()).collect()
}

type Vocabulary = [FxHashSet<String>; 3];

static VOCABULARIES: LazyLock<[(Role, Vocabulary); 4]> = LazyLock::new(|| {
    let set = |list: &str| list.split_whitespace().map(letters).collect();
    WORDS.map(|(role, lists)| (role, lists.map(set)))
});

/// How sure a header is of its role.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Strength {
    /// The word has other meanings, so the cells must agree.
    Weak,
    Strong,
}

/// The strongest word in a way to spell all of `text` from the vocabulary. Compounds count, as in
/// `Außenfarbe` and `OrderNo`.
fn spelt(text: &str, vocabulary: &Vocabulary) -> Option<Strength> {
    // By the length spelt so far: the strongest word in it, if it can be spelt.
    let mut best = vec![None; text.len() + 1];
    best[0] = Some(None);
    for (start, _) in text.char_indices() {
        let Some(so_far) = best[start] else { continue };
        for end in (start + 1..=text.len()).filter(|&end| text.is_char_boundary(end)) {
            let strengths = [Some(Strength::Strong), Some(Strength::Weak), None];
            let list = vocabulary.iter().position(|words| words.contains(&text[start..end]));
            best[end] = best[end].max(list.map(|list| strengths[list].max(so_far)));
        }
    }
    best[text.len()].flatten()
}

/// The role that a header suggests.
pub(super) fn guess(header: &str) -> Option<(Role, Strength)> {
    if header.len() > LONGEST || header.len() < 2 || header.contains(|c: char| c.is_ascii_digit()) {
        return None;
    }
    let text = letters(header);
    // What stands in brackets may be a unit, or may make it the colour of something else.
    let whole: String = key(header).chars().filter(|c| c.is_alphanumeric()).collect();
    VOCABULARIES.iter().find_map(|(role, vocabulary)| {
        let strength = spelt(&text, vocabulary)?;
        let is_other = *role == Role::Colour && spelt(&whole, vocabulary).is_none();
        Some((*role, if is_other { Strength::Weak } else { strength }))
    })
}

/// Whether a header has a word for colour anywhere in it.
pub(super) fn mentions_colour(header: &str) -> bool {
    let text = key(header);
    let colour = VOCABULARIES.iter().filter(|(role, _)| *role == Role::Colour);
    colour.flat_map(|(_, words)| &words[0]).any(|word| word.len() > 3 && text.contains(word))
}

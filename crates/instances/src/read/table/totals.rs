//! Rows and columns of totals or averages, which people keep beside their data.

use std::path::Path;

use crate::names::quoted;
use crate::read::warnings::warn;

/// Words for a sum in common languages, in lower case.
const SUMS: &str = "total totals subtotal subtotals grandtotal sum sums summe summen gesamt gesamtsumme gesamtergebnis \
    insgesamt zwischensumme totaux somme totales suma totais soma totale totali somma totaal eindtotaal totalt summa \
    ialt yhteensä razem ogółem łącznie celkem součet spolu összesen összeg ukupno toplam jumlah tổng итого итог всего \
    сумма разом всього σύνολο άθροισμα المجموع الإجمالي कुल รวม 합계 총계 소계 σ ∑ 合計 合计 総計 總計 总计 小計 小计 总和";
/// Words for an average.
const AVERAGES: &str = "average averages avg mean median durchschnitt mittelwert moyenne promedio média gemiddelde \
    gemiddeld medelvärde genomsnitt gjennomsnitt gennemsnit keskiarvo średnia průměr átlag medie ortalama среднее \
    середнє المتوسط ממוצע औसत 평균 ø ⌀ 平均 平均值 平均値";
/// Words that are as often the name of something else, so that they count only if the numbers agree.
const WEAK_WORDS: &str = "all overall alle tous todos tutti media mittel schnitt medel snitt som tot ergebnis result";
/// Without a label, a sum is taken for chance unless so many numbers went into it.
const LEAST_TERMS: usize = 4;
/// Likewise an average, unless it holds in so many cells. A fraction counts twice, being rarely met by chance.
const LEAST_AVERAGES: usize = 4;
/// No spreadsheet shows more decimals than this, and sums of floats agree to as many digits.
const MOST_DECIMALS: i32 = 9;

/// A row or a column.
pub(super) struct Line<'a> {
    /// `None` if the table has no labels on this side, and empty if only this one lacks it.
    pub(super) label: Option<&'a str>,
    /// In the same order for every line, with `None` for a cell that holds no number.
    pub(super) numbers: Vec<Option<f64>>,
    /// The places of the numbers that only repeat a merged cell, in order.
    pub(super) repeats: Vec<usize>,
}

/// The positions of the lines whose label and numbers both say that they sum up others, in order.
///
/// Each gets a note, and a line of which only one says so gets a warning. `what` is `row` or `column`.
pub(super) fn to_leave_out(path: &Path, what: &str, lines: &[Line<'_>]) -> Vec<usize> {
    let is_named: Vec<bool> = lines.iter().map(|line| line.label.is_some_and(names_a_total)).collect();
    let mut totals = Vec::new();
    let mut group_start = 0;
    for (at, line) in lines.iter().enumerate() {
        let is_at_an_end = at == 0 || at + 1 == lines.len() || is_named[at + 1];
        let is_hinted = is_at_an_end && line.label.is_some_and(hints_at_a_total);
        if !(is_named[at] || is_at_an_end) {
            continue;
        }
        let is_data = |&other: &usize| other != at && !is_named[other] && totals.binary_search(&other).is_err();
        let data =
            |start: usize, end: usize| (start..end).filter(is_data).map(|other| &lines[other]).collect::<Vec<_>>();
        let label = line.label.filter(|label| !label.is_empty());
        let name =
            label.map_or_else(|| format!("{what} {} of the data", at + 1), |it| format!("the {what} {}", quoted(it)));
        let way_out = label.map_or_else(|| "delete it".into(), |label| format!("give --skip {}", for_a_shell(label)));
        // A subtotal covers only the lines since the one before it.
        let agrees = || line.sums_up(&data(group_start, at)) || line.sums_up(&data(0, lines.len()));
        let is_total = match is_named[at] {
            true => agrees(),
            false => is_hinted && line.numbers.iter().flatten().count() > 1 && agrees(),
        };
        if is_total {
            warn(path, format_args!("{name} holds totals or averages, and is left out"));
            totals.push(at);
            group_start = at + 1;
        } else if is_named[at] {
            let remark = "is named like a total or an average, but its numbers are not, so it stays";
            warn(path, format_args!("{name} {remark}; to leave it out, {way_out}"));
        } else if let Some(kind) = line.beyond_chance(&data(0, lines.len())) {
            warn(path, format_args!("{name} holds the {kind} of the others, but stays; to leave it out, {way_out}"));
        }
    }
    totals
}

/// Whether a label has a word for a sum or an average in it.
pub(super) fn names_a_total(label: &str) -> bool {
    has_word(label, SUMS) || has_word(label, AVERAGES)
}

fn hints_at_a_total(label: &str) -> bool {
    label.is_empty() || has_word(label, WEAK_WORDS)
}

pub(super) fn has_word(label: &str, words: &str) -> bool {
    let label = label.to_lowercase();
    let is_gap = |letter: char| letter.is_whitespace() || letter.is_ascii_punctuation();
    label.split(is_gap).any(|own| words.split(' ').any(|word| word == own))
}

pub(super) fn for_a_shell(label: &str) -> String {
    let shown = quoted(label);
    let shown = &shown[1..shown.len() - 1];
    if shown.chars().all(char::is_alphanumeric) { shown.into() } else { format!("'{}'", shown.replace('\'', r"'\''")) }
}

impl Line<'_> {
    /// Each of its numbers, with those that the others have in the same place.
    fn cells(&self, others: &[&Self], with_repeats: bool) -> Vec<Summary> {
        let summary = |(at, number): (usize, &Option<f64>)| {
            let counted = others.iter().filter(|other| with_repeats || other.repeats.binary_search(&at).is_err());
            let terms = counted.filter_map(|other| *other.numbers.get(at)?);
            number.map(|stated| Summary { stated, terms: terms.collect() })
        };
        self.numbers.iter().enumerate().filter_map(summary).collect()
    }

    /// Whether the numbers are what the label says, if all of them may have been rounded.
    fn sums_up(&self, others: &[&Self]) -> bool {
        let has_repeats = || others.iter().any(|other| !other.repeats.is_empty());
        let agrees = |with_repeats| self.fits_its_label(&self.cells(others, with_repeats));
        !others.is_empty() && (agrees(true) || (has_repeats() && agrees(false)))
    }

    fn fits_its_label(&self, cells: &[Summary]) -> bool {
        let label = self.label.unwrap_or_default();
        let (says_sum, says_average) = (has_word(label, SUMS), has_word(label, AVERAGES));
        let is_average = |cell: &Summary| match has_word(label, "median") {
            true => cell.is_near(cell.median(), rounding([cell.stated])),
            false => cell.is_rounded_mean(),
        };
        // Among totals, a column of rates is often averaged.
        let sums = cells.iter().filter(|cell| cell.is_rounded_sum()).count();
        let are_sums = 2 * sums > cells.len() && cells.iter().all(|cell| cell.is_rounded_sum() || is_average(cell));
        let are_averages = cells.iter().all(is_average);
        let agrees = (are_sums && (says_sum || !says_average)) || (are_averages && (says_average || !says_sum));
        agrees || cells.is_empty()
    }

    /// What the numbers are of the others, if that can hardly be chance. Whole numbers are taken as exact here.
    fn beyond_chance(&self, others: &[&Self]) -> Option<&'static str> {
        let cells = self.cells(others, true);
        let is_sum = |cell: &Summary| {
            let has_fractions = cell.terms.iter().any(|term| term.fract() != 0.0);
            let of_a_term = if has_fractions { rounding(cell.terms.iter().copied()) } else { 0.0 };
            cell.is_near(cell.sum(), of_a_term * (cell.terms.len() + 1) as f64)
        };
        let terms = cells.iter().map(|cell| cell.terms.iter().filter(|&&term| term != 0.0).count());
        if cells.iter().all(is_sum) && terms.filter(|&count| count > 1).sum::<usize>() >= LEAST_TERMS {
            return Some("sums");
        }
        let own = rounding(cells.iter().map(|cell| cell.stated));
        let is_mean = |cell: &Summary| cell.is_near(cell.mean(), own);
        let varied = cells.iter().filter(|cell| cell.terms.iter().any(|&term| term != cell.terms[0]));
        let evidence: usize = varied.map(|cell| if cell.stated.fract() == 0.0 { 1 } else { 2 }).sum();
        (cells.iter().all(is_mean) && evidence >= LEAST_AVERAGES).then_some("averages")
    }
}

/// A number that may sum up some others.
struct Summary {
    stated: f64,
    terms: Vec<f64>,
}

impl Summary {
    fn sum(&self) -> f64 {
        self.terms.iter().sum()
    }

    fn mean(&self) -> f64 {
        self.sum() / self.terms.len() as f64
    }

    fn median(&self) -> f64 {
        let mut terms = self.terms.clone();
        terms.sort_by(f64::total_cmp);
        terms.get(terms.len() / 2).map_or(f64::NAN, |upper| f64::midpoint(terms[(terms.len() - 1) / 2], *upper))
    }

    /// Rounding errors mostly cancel, so they are allowed to grow only with the root of their number.
    fn is_rounded_sum(&self) -> bool {
        let count = self.terms.len() as f64;
        let of_terms = rounding(self.terms.iter().copied()) * (count - 0.5).min(2.0 * count.sqrt());
        self.is_near(self.sum(), rounding([self.stated]) + of_terms)
    }

    fn is_rounded_mean(&self) -> bool {
        let of_terms = rounding(self.terms.iter().copied()) / (self.terms.len() as f64).sqrt();
        self.is_near(self.mean(), rounding([self.stated]) + of_terms)
    }

    fn is_near(&self, value: f64, rounding: f64) -> bool {
        (self.stated - value).abs() <= rounding + 10f64.powi(-MOST_DECIMALS) * value.abs()
    }
}

/// How far numbers may be off if they were all rounded to the decimals of the longest.
fn rounding(numbers: impl IntoIterator<Item = f64>) -> f64 {
    let decimals = |number: f64| {
        let fits = |&decimals: &i32| (number * 10f64.powi(decimals)).round() / 10f64.powi(decimals) == number;
        (0..MOST_DECIMALS).find(fits).unwrap_or(MOST_DECIMALS)
    };
    0.5 * 10f64.powi(-numbers.into_iter().map(decimals).max().unwrap_or(0))
}

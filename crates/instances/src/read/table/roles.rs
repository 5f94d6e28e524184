//! Which column plays which role: the one that `--column` names, planb's own heading, or a common word for it.

use std::path::Path;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::headings::given_twice;
use super::quantity::cut_heading;
use super::totals::has_word;
use super::usage::{Choice, is_same_label, mark_missed, mark_used};
use super::{Cell, TableOptions, keyword};
use crate::Error;
use crate::names::{quoted, unknown};
use crate::read::warnings::{listed, warn};

/// Every role, with the other words for it as [`plain`] spells them.
const WORDS: &[(&str, &str)] = &[
    (
        "from",
        "source origin start tail src u node1 fromnode startnode sourcenode initnode fromid von quelle de depart origine \
         desde origen da partenza origem van fra fran od z от откуда 起点",
    ),
    (
        "to",
        "target destination dest end head dst v node2 tonode endnode targetnode termnode toid nach bis ziel a vers \
         arrivee hasta hacia destino arrivo destinazione para naar til till do до куда 终点",
    ),
    (
        "cost",
        "costs weight distance dist length time traveltime duration minutes hours km miles price nominal kosten preis \
         entfernung distanz lange zeit fahrzeit dauer minuten cout couts prix duree temps longueur costo coste costes \
         precio distancia tiempo duracion prezzo distanza tempo custo preco afstand tijd prijs kostnad koszt \
         стоимость расстояние время 成本 距离",
    ),
    (
        "deviation",
        "deviations dev delay maxdelay abweichung verspatung verzogerung ecart retard desviacion retraso deviazione \
         ritardo desvio atraso afwijking vertraging avvikelse odchylenie отклонение",
    ),
    ("first_stage", "firststagecost stage1 erststufe"),
    ("nominal", "cost costs nominalcost kosten cout costo coste custo"),
    ("profit", "profits gewinn benefice beneficio ganancia profitto lucro winst"),
    ("variable", "variables var name item variabile variavel variabele"),
    ("item", "items"),
    ("name", ""),
    ("node", "id name place city location vertex knoten ort noeud lieu nodo lugar"),
    ("x", "lon lng long longitude easting"),
    ("y", "lat latitude northing"),
    ("number", "zahl"),
    ("change", "anderung variation cambio variazione"),
    ("event", "ereignis evenement evento"),
    ("parameter", ""),
    ("value", "wert valeur valor valore waarde"),
    ("scenario", "scenarios szenario escenario cenario scenariusz сценарий"),
    (
        "probability",
        "probabilities prob likelihood chance wahrscheinlichkeit probabilite probabilidad probabilita probabilidade kans \
         sannolikhet prawdopodobienstwo вероятность",
    ),
];

/// Words in the heading of a column of worst values, and those that show it to hold changes after all.
const WORST_WORDS: &str = "worst pessimistic jam peak rush stau schlimmstenfalls pessimistisch pire peor";
const CHANGE_WORDS: &str = "delay extra increase rise fall drop loss change deviation zuschlag verzögerung abweichung";

/// How well a heading fits a role. The best comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Match {
    Exact,
    WithUnit,
    Synonym,
}

/// A keyword without accents, or the marks that end a heading in a form.
fn plain(heading: &str) -> String {
    let letters = heading.trim_end_matches([':', '*', '.']).nfd().filter(|&c| !is_combining_mark(c));
    keyword(&letters.collect::<String>())
}

/// Leaves `--column` aside.
pub(super) fn match_of(heading: &str, role: &str) -> Option<Match> {
    if keyword(heading) == keyword(role) {
        return Some(Match::Exact);
    }
    let (whole, name) = (plain(heading), plain(cut_heading(heading).0));
    if name == keyword(role) {
        return Some(Match::WithUnit);
    }
    let mut words = WORDS.iter().filter(|entry| entry.0 == role).flat_map(|entry| entry.1.split_whitespace());
    words.any(|word| word == name || word == whole).then_some(Match::Synonym)
}

fn is_named(given: &str, heading: &str) -> bool {
    is_same_label(given, heading) || is_same_label(given, cut_heading(heading).0)
}

impl TableOptions {
    /// Whether a column with this heading could play the role.
    pub(super) fn may_play(&self, heading: &str, role: &str) -> bool {
        self.headings_for(role).any(|(_, given)| is_named(given, heading)) || match_of(heading, role).is_some()
    }

    /// The role that `--column` gives to a heading.
    pub(super) fn role_of(&self, heading: &str) -> Option<&str> {
        self.columns.iter().find(|(_, given)| is_named(given, heading)).map(|(role, _)| &**role)
    }

    /// What `--column` says of a role, each with the position of the option.
    fn headings_for(&self, role: &str) -> impl Iterator<Item = (usize, &str)> {
        let columns = self.columns.iter().enumerate();
        columns.filter(move |(_, pair)| keyword(&pair.0) == keyword(role)).map(|(at, pair)| (at, &*pair.1))
    }

    /// The heading that the option at this position names.
    pub(super) fn named_column<'a>(
        &self,
        at: usize,
        header: &'a [Cell],
        path: &Path,
    ) -> Result<Option<&'a Cell>, String> {
        let given = &self.columns[at].1;
        let those = |is_it: fn(&str, &str) -> bool| header.iter().filter(|cell| is_it(given, &cell.text)).collect();
        let ways: [Vec<&Cell>; 3] = [those(|given, text| given == text), those(is_same_label), those(is_named)];
        match ways.iter().find(|cells| !cells.is_empty()).map(Vec::as_slice) {
            Some(&[cell]) => {
                mark_used(Choice::Column(at));
                Ok(Some(cell))
            }
            Some(_) => Err(given_twice(given)),
            None => {
                let cause = unknown("column", given, header.iter().map(|cell| &*cell.text));
                let fault = Error::at("--column", cause).in_file(path);
                mark_missed(Choice::Column(at), fault)
                    .map(|()| None)
                    .map_err(|fault| format!("--column: {}", fault.cause))
            }
        }
    }
}

/// For each of the `roles`, the column that plays it. No column plays two.
///
/// Common words count only for the roles that `takes_synonym` allows.
pub(super) fn find_roles(
    header: &[Cell],
    roles: &[&str],
    takes_synonym: impl Fn(&str) -> bool,
    options: &TableOptions,
    path: &Path,
) -> Result<Vec<Option<usize>>, String> {
    let is_role = |given: &str| WORDS.iter().any(|(role, _)| keyword(role) == keyword(given));
    if let Some((given, _)) = options.columns.iter().find(|(given, _)| !is_role(given)) {
        let cause = unknown("role", given, roles.iter().copied());
        return Err(format!("--column: {cause} (the roles are {})", roles.join(", ")));
    }
    let mut found = vec![None; roles.len()];
    for (at, role) in roles.iter().enumerate() {
        for (option, _) in options.headings_for(role) {
            let Some(cell) = options.named_column(option, header, path)? else { continue };
            if found[at].is_some() || found.contains(&Some(cell.column)) {
                return Err(format!("--column names the role `{role}` or the column {} twice", quoted(&cell.text)));
            }
            found[at] = Some(cell.column);
        }
    }
    for quality in [Match::Exact, Match::WithUnit, Match::Synonym] {
        for (at, role) in roles.iter().enumerate() {
            if found[at].is_some() || (quality == Match::Synonym && !takes_synonym(role)) {
                continue;
            }
            let fits =
                |cell: &&Cell| !found.contains(&Some(cell.column)) && match_of(&cell.text, role) == Some(quality);
            found[at] = match header.iter().filter(fits).collect::<Vec<_>>()[..] {
                [] => None,
                [cell] => Some(cell.column),
                [_, second, ..] if quality == Match::Exact => return Err(given_twice(&second.text)),
                ref several => return Err(ambiguous(role, several)),
            };
        }
    }
    let deviation = roles.iter().position(|&role| role == "deviation").and_then(|at| found[at]);
    header.iter().filter(|cell| Some(cell.column) == deviation).for_each(|cell| warn_if_worst_value(cell, path));
    Ok(found)
}

/// People often keep the worst value itself, which would be added to the usual one.
fn warn_if_worst_value(heading: &Cell, path: &Path) {
    if has_word(&heading.text, WORST_WORDS) && !has_word(&heading.text, CHANGE_WORDS) {
        let heading = quoted(&heading.text);
        warn(path, format_args!("{heading} is read as how much worse a number may get, and not as its worst value"));
    }
}

fn ambiguous(role: &str, candidates: &[&Cell]) -> String {
    let headings = listed(candidates.iter().map(|cell| quoted(&cell.text)));
    format!("each of the columns {headings} could be `{role}`; choose one with --column {role}=HEADING")
}

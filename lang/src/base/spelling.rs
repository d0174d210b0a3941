//! Help with words: the name that was probably meant, lists and plurals.

/// No real name is longer, and comparing two names takes the product of their lengths.
const LONGEST_NAME: usize = 64;

/// The candidate that is a slip of the hand away from `name`.
pub fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if name.len() > LONGEST_NAME {
        return None;
    }
    let slips = if name.len() < 3 { 0 } else { name.len().div_ceil(4).min(3) };
    let lower = name.to_ascii_lowercase();
    let candidates = candidates.into_iter().filter(|it| it.len().abs_diff(name.len()) <= slips);
    candidates
        .map(|candidate| (strsim::osa_distance(&lower, &candidate.to_ascii_lowercase()), candidate))
        .filter(|&(distance, candidate)| distance <= slips && candidate != name)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

/// "a, b and c".
pub fn list(items: &[String], conjunction: &str) -> String {
    match items {
        [] => String::new(),
        [only] => only.clone(),
        [most @ .., last] => format!("{} {conjunction} {last}", most.join(", ")),
    }
}

/// "1 argument", "2 arguments".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

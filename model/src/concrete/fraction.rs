//! Sums of times. Most are whole, and need none of the divisions that reduce a fraction.

use super::Time;

#[inline]
pub(super) fn sum(left: Time, right: Time) -> Time {
    match (left.into_raw(), right.into_raw()) {
        ((whole, 1), (numer, denom)) | ((numer, denom), (whole, 1)) => {
            Time::new_raw(numer + whole * denom, denom)
        }
        ((a, b), (c, d)) if (b as u128).is_power_of_two() && (d as u128).is_power_of_two() => {
            let [own, other] = [b, d].map(i128::trailing_zeros);
            let bits = own.max(other);
            let numer = (a << (bits - own)) + (c << (bits - other));
            let common = numer.trailing_zeros().min(bits);
            Time::new_raw(numer >> common, 1 << (bits - common))
        }
        _ => left + right,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_are_exact_and_reduced() {
        let times = (-9..9).flat_map(|numer| (1..9).map(move |denom| Time::new(numer, denom)));
        for left in times.clone() {
            for right in times.clone() {
                assert_eq!(sum(left, right).into_raw(), (left + right).into_raw());
            }
        }
    }
}

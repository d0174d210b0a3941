//! Times and sizes as people write them.

const SIZE_UNITS: [char; 4] = ['K', 'M', 'G', 'T'];

/// Reads `4G`, `512 MiB`, `1.5gb` or a number of bytes. Every unit is a power of 1024.
pub fn parse_size(text: &str) -> Result<u64, String> {
    let invalid = || format!("`{text}` is not a size such as 512M or 4G");
    let upper = text.trim().to_ascii_uppercase();
    let (number, unit) = upper.split_at(upper.find(char::is_alphabetic).unwrap_or(upper.len()));
    let power = match unit {
        "" | "B" => 0,
        _ => {
            let is_unit = |&letter| matches!(unit.strip_prefix(letter), Some("" | "B" | "IB"));
            SIZE_UNITS.iter().position(is_unit).ok_or_else(invalid)? + 1
        }
    };
    let bytes = number.trim().parse::<f64>().map_err(|_| invalid())? * 1024f64.powi(power as i32);
    if bytes >= 1.0 { Ok(bytes as u64) } else { Err(invalid()) }
}

pub(super) fn format_size(bytes: u64) -> String {
    let mebibytes = bytes as f64 / f64::from(1 << 20);
    if mebibytes < 1024.0 {
        format!("{mebibytes:.0} MiB")
    } else {
        format!("{:.1} GiB", mebibytes / 1024.0)
    }
}

pub fn format_seconds(seconds: f64) -> String {
    match seconds {
        ..0.001 => "<1 ms".to_owned(),
        ..0.9995 => format!("{:.0} ms", seconds * 1000.0),
        ..59.95 => format!("{seconds:.1} s"),
        _ => {
            let whole = seconds.round() as u64;
            format!("{} min {} s", whole / 60, whole % 60)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_read_in_their_usual_spellings() {
        for text in ["4G", "4g", "4 GB", "4GiB", "4096M", " 4294967296 ", "4294967296B"] {
            assert_eq!(parse_size(text), Ok(4 << 30), "{text}");
        }
        assert_eq!(parse_size("1.5K"), Ok(1536));
        for text in ["", "G", "0", "-1M", "4X", "4GG", "nan", "inf", "4é"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }

    #[test]
    fn times_round_into_the_next_unit() {
        let shown = [0.0004, 0.012, 0.9996, 59.96, 125.0].map(format_seconds);
        assert_eq!(shown, ["<1 ms", "12 ms", "1.0 s", "1 min 0 s", "2 min 5 s"]);
    }
}

//! Times and whole numbers as traces write them.

use num_rational::Ratio;
use serde_json::Value;

use crate::base::Time;

/// The most that a numerator or denominator may be, so that arithmetic on times cannot overflow.
const LIMIT: i128 = 10i128.pow(18);

/// Reads `3`, `7/2`, `3.5` or `1e3`. It refuses anything negative, huge or very fine.
pub(crate) fn read_time(text: &str) -> Option<Time> {
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    let (above, below) = (read_decimal(above.trim())?, read_decimal(below.trim())?);
    (*below.numer() != 0).then(|| above / below).filter(is_small).map(Time::new)
}

/// Reads `3`, and also `3.0` and `"3"`, into which other programs turn it.
pub(super) fn read_whole(value: &Value) -> Option<i64> {
    let text = value.as_str().map_or_else(|| value.to_string(), String::from);
    let (whole, fraction) = text.trim().split_once('.').unwrap_or((text.trim(), ""));
    fraction.bytes().all(|digit| digit == b'0').then(|| whole.parse().ok())?
}

fn read_decimal(text: &str) -> Option<Ratio<i128>> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = [whole, fraction.trim_end_matches('0')].concat();
    if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let shift = i64::from(exponent.parse::<i32>().ok()?) - (digits.len() - whole.len()) as i64;
    let scale = 10i128.checked_pow(u32::try_from(shift.abs()).ok()?)?;
    let digits: i128 = digits.parse().ok()?;
    let value =
        if shift < 0 { Ratio::new(digits, scale) } else { digits.checked_mul(scale)?.into() };
    Some(value).filter(is_small)
}

fn is_small(value: &Ratio<i128>) -> bool {
    *value.numer() <= LIMIT && *value.denom() <= LIMIT
}

#[cfg(test)]
mod tests {
    use super::read_time;

    #[test]
    fn times_are_read_exactly() {
        let cases =
            [("3", "3"), ("14/4", "7/2"), (" 0.10 ", "1/10"), ("1e3", "1000"), ("0.0", "0")];
        for (text, time) in cases.into_iter().chain([("2.5e-1", "1/4"), ("1 / 0.5", "2")]) {
            assert_eq!(read_time(text).unwrap().to_string(), time);
        }
    }

    #[test]
    fn other_words_and_extreme_sizes_are_refused() {
        let nines = "9".repeat(60);
        for text in ["", "-1", "1/0", "1/2/3", "inf", "1e19", "1e-19", "1e-2147483648", "½", &nines]
        {
            assert_eq!(read_time(text), None, "{text}");
        }
    }
}

//! A short code for the LU form of many clocks, most of which keep fixed distances from each other.
//!
//! The rows of two such clocks differ by a constant. So a row is written as an earlier row and that
//! constant, and only the first of each kind in full. A zone then takes room in proportion to its
//! clocks and not to their square, as with minimal constraints, but needs no closure to be read.
//!
//! Guarantee: any square of numbers is read back exactly.

use crate::engines::zones::dbm::IRRELEVANT;

/// How many rows that are written in full may be referred to. With the tags of an irrelevant row and
/// of a full one, their numbers take this many bits.
const TAG_BITS: u32 = 4;
const MOST_REFERENCES: usize = (1 << TAG_BITS) - 2;
const BLANK: u64 = 0;
const FULL: u64 = 1;

fn write_number(mut number: u64, code: &mut Vec<u8>) {
    while number >= 0x80 {
        code.push(number as u8 | 0x80);
        number >>= 7;
    }
    code.push(number as u8);
}

fn read_number(code: &mut &[u8]) -> u64 {
    let length = 1 + code.iter().take_while(|&&byte| byte >= 0x80).count();
    let bytes = code.split_off(..length).unwrap_or_default();
    bytes.iter().rev().fold(0, |number, &byte| number << 7 | u64::from(byte & 0x7f))
}

/// Small numbers of either sign become small numbers.
fn zigzag(number: i64) -> u64 {
    (number << 1 ^ number >> 63) as u64
}

fn unzigzag(number: u64) -> i64 {
    (number >> 1) as i64 ^ -((number & 1) as i64)
}

fn shift(entry: i64, by: i64) -> i64 {
    if entry == IRRELEVANT { entry } else { entry + by }
}

/// The sums of the first row and of the first column, which rise with each of their entries. Zones that
/// lie apart in time mostly differ in them both ways, so that their codes need not be read.
pub(super) fn summarise(lu_form: &[i64]) -> [i64; 2] {
    let size = lu_form.len().isqrt();
    [1, size].map(|stride| {
        let entries = lu_form.iter().step_by(stride).take(size);
        let sum: i128 = entries.map(|&it| i128::from(it.max(-1 << 52))).sum();
        sum.clamp(i64::MIN.into(), i64::MAX.into()) as i64
    })
}

pub(super) fn compress(lu_form: &[i64], code: &mut Vec<u8>) {
    let (size, mut references) = (lu_form.len().isqrt(), Vec::<&[i64]>::new());
    for row in lu_form.chunks_exact(size) {
        let Some(column) = row.iter().position(|&it| it != IRRELEVANT) else {
            write_number(BLANK, code);
            continue;
        };
        let found = references.iter().zip(FULL + 1..).find_map(|(reference, tag)| {
            let by = row[column]
                .checked_sub(reference[column])
                .filter(|_| reference[column] != IRRELEVANT)?;
            row.iter()
                .zip(*reference)
                .all(|(&own, &its)| own == shift(its, by))
                .then(|| zigzag(by) << TAG_BITS | tag)
        });
        write_number(found.unwrap_or(FULL), code);
        if found.is_none() {
            row.iter().for_each(|&it| {
                write_number(if it == IRRELEVANT { 0 } else { zigzag(it) + 1 }, code)
            });
            references.extend((references.len() < MOST_REFERENCES).then_some(row));
        }
    }
}

/// Reads the rows into `lu_form`, for as long as each passes a test with its start. False if one fails.
pub(super) fn expand_while(
    (mut code, entries): (&[u8], usize),
    lu_form: &mut Vec<i64>,
    test: impl Fn(usize, &[i64]) -> bool,
) -> bool {
    let (size, mut references, mut count) = (entries.isqrt(), [0; MOST_REFERENCES], 0);
    lu_form.clear();
    while lu_form.len() < entries {
        let (head, start) = (read_number(&mut code), lu_form.len());
        let (tag, by) = (head % (1 << TAG_BITS), unzigzag(head >> TAG_BITS));
        if tag == FULL && count < MOST_REFERENCES {
            (references[count], count) = (start, count + 1);
        }
        match tag {
            BLANK => lu_form.resize(start + size, IRRELEVANT),
            FULL => lu_form.extend(
                (0..size)
                    .map(|_| read_number(&mut code).checked_sub(1).map_or(IRRELEVANT, unzigzag)),
            ),
            _ => {
                let reference = references[(tag - FULL - 1) as usize];
                lu_form.extend_from_within(reference..reference + size);
                lu_form[start..].iter_mut().for_each(|entry| *entry = shift(*entry, by));
            }
        }
        if !test(start, &lu_form[start..]) {
            return false;
        }
    }
    true
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_square_is_read_back_and_one_with_few_kinds_of_rows_is_short() {
        for mut rng in crate::testing::seeds(300).map(fastrand::Rng::with_seed) {
            let (size, kinds, most) = (rng.usize(1..40), rng.usize(1..20), 1i64 << rng.u32(1..51));
            let mut entry =
                |rare: u32| if rng.u32(..rare) == 0 { IRRELEVANT } else { rng.i64(-most..most) };
            let kinds: Vec<Vec<i64>> =
                (0..kinds).map(|_| (0..size).map(|_| entry(8)).collect()).collect();
            let mut square = Vec::new();
            for kind in kinds.iter().cycle().take(size) {
                let by = entry(10);
                square.extend(
                    kind.iter().map(|&it| if by == IRRELEVANT { by } else { shift(it, by) }),
                );
            }
            let (mut code, mut read) = (Vec::new(), Vec::new());
            compress(&square, &mut code);
            assert!(expand_while((&code, size * size), &mut read, |_, _| true));
            assert_eq!(read, square);
            assert!(kinds.len() > MOST_REFERENCES || code.len() <= 9 * size * (kinds.len() + 1));
        }
    }
}

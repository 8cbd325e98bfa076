//! An amount of memory, as a setting or a flag gives it.

use std::str::FromStr;

/// In bytes. 0 lifts the limit.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Memory(u64);

impl Memory {
    pub const DEFAULT: Memory = Memory(1 << 30);
    const LEAST: u64 = 1 << 20;

    /// A limit that holds with the default memory, in proportion to this.
    pub fn scale(self, bytes: usize) -> usize {
        let scaled = bytes as u128 * u128::from(self.0) / u128::from(Memory::DEFAULT.0);
        scaled.try_into().ok().filter(|_| self.0 > 0).unwrap_or(usize::MAX)
    }
}

impl Default for Memory {
    fn default() -> Memory {
        Memory::DEFAULT
    }
}

/// `512M`, `512 MB`, `1.5GiB`, or a number of bytes. Every unit is a power of 1,024.
impl FromStr for Memory {
    type Err = String;

    fn from_str(text: &str) -> Result<Memory, String> {
        let number = text.trim_end_matches(|it: char| it.is_ascii_alphabetic());
        let shift = match text[number.len()..].to_ascii_lowercase().as_str() {
            "" | "b" => Some(0),
            "k" | "kb" | "kib" => Some(10),
            "m" | "mb" | "mib" => Some(20),
            "g" | "gb" | "gib" => Some(30),
            "t" | "tb" | "tib" => Some(40),
            _ => None,
        };
        let number = number.trim().parse::<f64>().ok().filter(|it| it.is_finite());
        let bytes = number.zip(shift).map(|(number, shift)| number * f64::from(shift).exp2());
        match bytes {
            Some(bytes) if bytes == 0.0 || bytes >= Memory::LEAST as f64 => {
                Ok(Memory(bytes as u64))
            }
            _ => {
                Err("give a size of 1 MiB or more with its unit, such as 512MiB or 4GiB".to_owned())
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_size_has_many_spellings() {
        for text in ["1.5G", "1536 MiB", "1536mb", "1610612736"] {
            assert_eq!(text.parse(), Ok(Memory(3 << 29)));
        }
        for text in ["", "G", "512", "-1G", "2 gallons", "inf"] {
            assert!(text.parse::<Memory>().is_err(), "{text}");
        }
        assert_eq!("0".parse::<Memory>().unwrap().scale(1), usize::MAX);
    }
}

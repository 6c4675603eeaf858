//! How much memory the process holds, and how much it may take.

use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{LazyLock, Mutex};
use std::time::{Duration, Instant};

use super::stack::address_space_limit;

/// By default the process takes this many quarters of what is free, since a limit is overshot a little.
const QUARTERS_OF_FREE: u64 = 3;
/// Stacks and libraries take about this much of a limited address space.
const RESERVED_ADDRESSES: u64 = 600 << 20;
/// Asking the system costs some microseconds, and a thread touches about a megabyte in this time.
const TIME_BETWEEN_READINGS: Duration = Duration::from_millis(1);
/// Handing freed memory back walks the whole heap.
const TIME_BETWEEN_TRIMS: Duration = Duration::from_millis(100);

static DEFAULT_LIMIT: LazyLock<u64> = LazyLock::new(|| {
    let read = |file: &str| std::fs::read_to_string(file).unwrap_or_default();
    let free = read("/proc/meminfo").split_once("MemAvailable:").and_then(|it| first_number(it.1));
    let machine = free.map_or_else(physical_memory, |kilobytes| (kilobytes << 10) + resident());
    let group = cgroup_limit(Path::new("/sys/fs/cgroup"), &read("/proc/self/cgroup"));
    group.map_or(machine, |group| group.min(machine)) / 4 * QUARTERS_OF_FREE
});

/// The limit that was asked for, or else the default; but no more than fits into `ulimit -v`.
pub(crate) fn memory_limit(asked: Option<u64>) -> u64 {
    // A vector that doubles needs addresses for both copies.
    let addresses = address_space_limit()
        .map(|it| (it as u64).saturating_sub(RESERVED_ADDRESSES).max(it as u64 / 8) / 3);
    asked.unwrap_or_else(|| *DEFAULT_LIMIT).min(addresses.unwrap_or(u64::MAX))
}

fn first_number(text: &str) -> Option<u64> {
    text.split_whitespace().next()?.parse().ok()
}

fn physical_memory() -> u64 {
    // SAFETY: the calls only read the system's configuration.
    let [pages, size] =
        unsafe { [libc::_SC_PHYS_PAGES, libc::_SC_PAGESIZE].map(|it| libc::sysconf(it)) };
    u64::try_from(pages.saturating_mul(size)).unwrap_or(u64::MAX)
}

/// The least limit of the groups in `membership` and of those above them, where systemd and Slurm
/// set theirs.
fn cgroup_limit(root: &Path, membership: &str) -> Option<u64> {
    let groups = membership.lines().chain(["0::/", "0:memory:/"]).filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (folder, file) = match controllers {
            "" => ("", "memory.max"),
            _ if controllers.split(',').any(|it| it == "memory") => {
                ("memory", "memory.limit_in_bytes")
            }
            _ => return None,
        };
        let above = Path::new(group.trim_start_matches('/')).ancestors();
        Some(above.map(move |group| root.join(folder).join(group).join(file)))
    });
    groups.flatten().filter_map(|file| first_number(&std::fs::read_to_string(file).ok()?)).min()
}

/// The bytes that the process has in memory, or 0 if the system does not say.
pub(crate) fn resident() -> u64 {
    memory_stats::memory_stats().map_or(0, |it| it.physical_mem as u64)
}

/// Whether the process holds more than this, not counting what it has freed. It is cheap to ask often.
pub(crate) fn holds_more_than(bytes: u64) -> bool {
    static HELD: AtomicU64 = AtomicU64::new(0);
    static LAST: Mutex<[Option<Instant>; 2]> = Mutex::new([None; 2]);
    let Ok(mut last) = LAST.try_lock() else { return false };
    let is_over = || HELD.load(Ordering::Relaxed) > bytes;
    if is_over() || last[0].is_none_or(|it| it.elapsed() > TIME_BETWEEN_READINGS) {
        last[0] = Some(Instant::now());
        HELD.store(resident(), Ordering::Relaxed);
    }
    if is_over() && last[1].is_none_or(|it| it.elapsed() > TIME_BETWEEN_TRIMS) {
        // SAFETY: the call only hands free pages back to the system.
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        let _ = unsafe { libc::malloc_trim(0) };
        last[1] = Some(Instant::now());
        HELD.store(resident(), Ordering::Relaxed);
    }
    is_over()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_limit_of_a_group_and_of_those_above_it_counts_in_both_versions() {
        let root = tempfile::tempdir().unwrap();
        let limits = [
            ("memory.max", "max"),
            ("user.slice/memory.max", "5000"),
            ("user.slice/job/memory.max", "7000"),
            ("other.slice/memory.max", "10"),
            ("memory/slurm/job/memory.limit_in_bytes", "3000"),
        ];
        for (file, limit) in limits {
            let file = root.path().join(file);
            std::fs::create_dir_all(file.parent().unwrap()).unwrap();
            std::fs::write(file, limit).unwrap();
        }
        assert_eq!(cgroup_limit(root.path(), "0::/user.slice/job\n"), Some(5000));
        assert_eq!(
            cgroup_limit(root.path(), "5:cpu:/other.slice\n4:memory:/slurm/job/step\n"),
            Some(3000)
        );
        assert_eq!(cgroup_limit(root.path(), ""), None);
    }
}

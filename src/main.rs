//! The `tamtl` program.

fn main() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    keep_freed_memory();
    tamtl::run_command_line()
}

/// Each Z3 context fills tables of many megabytes. Handing them back to the system and faulting
/// them in again would take half the time of a small check.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn keep_freed_memory() {
    for (setting, megabytes) in
        [(libc::M_MMAP_THRESHOLD, 32), (libc::M_TRIM_THRESHOLD, 128), (libc::M_TOP_PAD, 16)]
    {
        // SAFETY: `mallopt` takes no pointers, and no other thread is allocating yet.
        unsafe { libc::mallopt(setting, megabytes << 20) };
    }
}

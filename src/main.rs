//! The `tamtl` program.

fn main() {
    tamtl::run_command_line()
}

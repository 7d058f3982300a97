/** Ends a worker process, and all that it has started, such as a compiler. */
export function killGroup(pid: number): void {
  try {
    // Windows has no process groups.
    Deno.kill(Deno.build.os === "windows" ? pid : -pid, "SIGKILL");
  } catch {
    // They have all ended already.
  }
}

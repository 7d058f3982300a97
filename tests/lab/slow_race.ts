// A race that needs three preemptions, in runs that last long enough for workers to take part.

const pause = new Int32Array(new SharedArrayBuffer(4));

export default function* (sys) {
  Atomics.wait(pause, 0, 0, 4);
  for (let call = 0; call < Number(sys.argv[1] ?? 0); call++) yield* sys.getpid();
  const page = yield* sys.shmat(yield* sys.shmget(0, 1, 0o600));
  yield* sys.fork(function* () {
    const seen = [];
    for (let round = 0; round < 7; round++) seen.push(yield* sys.load8(page));
    if (seen.join("") === "2222555") throw new Error("found");
    yield* sys.getpid();
  });
  for (let value = 1; value <= 7; value++) yield* sys.store8(page, value);
  yield* sys.shmctl(0, 0);
}

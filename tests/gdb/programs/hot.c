// A loop that is long enough to be translated, and with an argument never ends.

unsigned long sum;
int done;

void after(void) {
  done = 1;
}

int main(int argc, char **argv) {
  for (unsigned long i = 0; i < 1000000 || argc > 1; i++) sum += i ^ sum >> 3;
  after();
  return done;
}

int work(int count) {
  return count > 1 ? *(int *)0 : 5;
}

int main(int argc, char **argv) {
  return work(argc);
}

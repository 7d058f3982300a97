// Sockets and POSIX queues through the C library, and the corners that random sequences leave out.
// Every socket is one of a pair, or has its name in a folder of the program's own.

#include "parts.h"

#include <mqueue.h>
#include <stddef.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <sys/un.h>

#define BAD ((void *)8)

static int ends[2];
static char bytes[100000];

static void pair(int type) {
  socketpair(AF_UNIX, type, 0, ends);
}

static long pass(int through, int descriptor, int copies) {
  static char control[CMSG_SPACE(300 * sizeof(int))];
  struct msghdr message = {NULL, 0, &(struct iovec){"x", 1}, 1, control, CMSG_SPACE(copies * 4)};
  struct cmsghdr *header = CMSG_FIRSTHDR(&message);
  *header = (struct cmsghdr){CMSG_LEN(copies * 4), SOL_SOCKET, SCM_RIGHTS};
  for (int index = 0; index < copies; index++) ((int *)CMSG_DATA(header))[index] = descriptor;
  return sendmsg(through, &message, 0);
}

// Returns the first descriptor that came, or -1.
static int take(int from) {
  static char control[CMSG_SPACE(253 * sizeof(int))];
  struct msghdr message = {NULL, 0, &(struct iovec){bytes, 1}, 1, control, sizeof control};
  SHOW(recvmsg(from, &message, 0));
  printf("flags %#x, control %zu\n", message.msg_flags, message.msg_controllen);
  return message.msg_controllen ? *(int *)CMSG_DATA(CMSG_FIRSTHDR(&message)) : -1;
}

static void creation(void) {
  SHOW(socket(AF_UNSPEC, SOCK_STREAM, 0));
  SHOW(socket(-1, 15, 0));
  SHOW(socket(AF_UNIX, 15, 0));
  SHOW(socket(AF_UNIX, SOCK_RDM, 0));
  SHOW(socket(AF_UNIX, SOCK_RDM, 5));
  SHOW(socketpair(AF_UNIX, SOCK_RDM, 0, BAD));
  pair(SOCK_RAW);
  int type;
  getsockopt(ends[0], SOL_SOCKET, SO_TYPE, &type, &(socklen_t){sizeof type});
  SHOW(type);
  struct stat file;
  struct statfs system;
  fstat(ends[0], &file), fstatfs(ends[0], &system);
  printf("mode %o, links %d, file system %lx\n", file.st_mode, (int)file.st_nlink, system.f_type);
  SHOW(lseek(ends[0], 0, SEEK_SET));
  SHOW(fsync(ends[0]));
  SHOW(mmap(NULL, 4096, PROT_READ, MAP_SHARED, ends[0], 0));
  SHOW(setsockopt(ends[0], 6, 1, &type, sizeof type));
  SHOW(setsockopt(ends[0], SOL_SOCKET, 999, &type, sizeof type));
  SHOW(listen(open("/dev/null", O_RDONLY), 1));
}

static void names(void) {
  char folder[] = "/tmp/socketsXXXXXX";
  chdir(mkdtemp(folder));
  struct sockaddr_un address = {AF_UNIX};
  memset(address.sun_path, 'n', sizeof address.sun_path);
  pair(SOCK_DGRAM);
  SHOW(bind(ends[0], &address, sizeof address + 1));
  SHOW(bind(ends[0], BAD, sizeof address));
  SHOW(bind(ends[0], &address, 1));
  fchmod(ends[0], 0660), umask(027);
  SHOW(bind(ends[0], &address, sizeof address));
  socklen_t length = 10;
  SHOW(getpeername(ends[1], (void *)bytes, &length));
  SHOW(length);
  SHOW(getsockname(ends[0], (void *)bytes, &(socklen_t){-1}));

  // The socket goes with its file, whatever that is called.
  char name[109] = {0};
  SHOW(rename(memcpy(name, address.sun_path, 108), "moved"));
  symlink("moved", "link");
  struct stat file;
  stat("moved", &file);
  printf("mode %o\n", file.st_mode);
  SHOW(open("moved", O_RDONLY));
  strcpy(address.sun_path, "link");
  SHOW(sendto(ends[1], "a", 1, 0, &address, sizeof address));
  SHOW(sendto(socket(AF_UNIX, SOCK_DGRAM, 0), "a", 1, 0, &address, sizeof address));
  unlink("moved"), unlink("link"), rmdir(folder);
}

static void bad_pointers(void) {
  char *edge = mmap(NULL, 8192, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) + 4096;
  mprotect(edge, 4096, PROT_NONE);
  for (int type = SOCK_STREAM; type <= SOCK_DGRAM; type++) {
    pair(type | SOCK_NONBLOCK);
    SHOW(send(ends[0], edge - 2, 4, 0));
    write(ends[0], "abc", 3), write(ends[0], "defg", 4);
    SHOW(recv(ends[1], edge - 2, 9, 0));
    SHOW(recv(ends[1], edge - 5, 9, 0));
    SHOW(recv(ends[1], bytes, 9, 0));
    SHOW(sendmsg(ends[0], BAD, 0));
    SHOW(sendmsg(ends[0], &(struct msghdr){.msg_iovlen = 1025}, 0));
    SHOW(sendmsg(ends[0], &(struct msghdr){.msg_name = bytes, .msg_namelen = -1}, 0));
    SHOW(sendmsg(ends[0], &(struct msghdr){.msg_control = BAD, .msg_controllen = 16}, 0));
    SHOW(sendmsg(ends[0], &(struct msghdr){.msg_control = bytes, .msg_controllen = 1 << 30}, 0));
    struct cmsghdr headers[] = {{15, SOL_SOCKET, 1}, {17, 0, 0}, {16, SOL_SOCKET, 9}, {16, 0, 9}};
    for (struct cmsghdr *header = headers; header < headers + 4; header++) {
      SHOW(sendmsg(ends[0], &(struct msghdr){.msg_control = header, .msg_controllen = 16}, 0));
    }
  }
}

static void buffers(void) {
  pair(SOCK_DGRAM | SOCK_NONBLOCK);
  int size = 5000;
  setsockopt(ends[0], SOL_SOCKET, SO_SNDBUF, &size, sizeof size);
  getsockopt(ends[0], SOL_SOCKET, SO_SNDBUF, &size, &(socklen_t){sizeof size});
  SHOW(size);
  SHOW(write(ends[0], bytes, size - 31));
  SHOW(write(ends[0], bytes, size - 32));
  SHOW(write(ends[0], bytes, 1));
  struct timeval limit = {0, 20000};
  setsockopt(ends[0], SOL_SOCKET, SO_SNDTIMEO, &limit, sizeof limit);
  setsockopt(ends[0], SOL_SOCKET, SO_RCVTIMEO, &limit, sizeof limit);
  fcntl(ends[0], F_SETFL, 0);
  SHOW(write(ends[0], bytes, 1));
  SHOW(read(ends[0], bytes, 1));
  SHOW(setsockopt(ends[0], SOL_SOCKET, SO_RCVTIMEO, &(struct timeval){0, 1000000}, sizeof limit));
}

static void *write_much(void *unused) {
  static char much[1000000];
  for (int index = 0; index < sizeof much; index += 1000) much[index] = index / 1000;
  return (void *)write(ends[0], much, sizeof much);
}

static void a_long_stream(void) {
  pair(SOCK_STREAM);
  pthread_t writer = start(write_much, NULL);
  for (int round = 0; round < 10; round++) {
    SHOW(recv(ends[1], bytes, sizeof bytes, MSG_WAITALL));
    SHOW((unsigned char)bytes[99000]);
  }
  SHOW(join(writer));
}

static void too_many_descriptors(void) {
  pair(SOCK_SEQPACKET);
  SHOW(pass(ends[0], 1, 254));
  SHOW(pass(ends[0], 1, 253));
  int next = dup(1);
  setrlimit(RLIMIT_NOFILE, &(struct rlimit){next + 3, next + 3});
  SHOW(take(ends[1]) - next);
}

static void a_cycle_is_collected(void) {
  int witness[2];
  pipe(witness);
  pair(SOCK_STREAM);
  pass(ends[0], witness[1], 1), pass(ends[0], ends[0], 1), pass(ends[1], ends[1], 1);
  close(witness[1]), close(ends[0]), close(ends[1]);
  // Closing any socket starts the collector.
  close(socket(AF_UNIX, SOCK_STREAM, 0));
  SHOW(read(witness[0], bytes, 1));
}

static void edges(void) {
  pair(SOCK_STREAM | SOCK_NONBLOCK);
  int poller = epoll_create1(0);
  struct epoll_event event = {EPOLLIN | EPOLLOUT | EPOLLRDHUP | EPOLLET};
  epoll_ctl(poller, EPOLL_CTL_ADD, ends[0], &event);
#define AFTER(step) step, printf(#step ": %#x\n", epoll_wait(poller, &event, 1, 0) ? event.events : 0)
  AFTER(0);
  AFTER(0);
  AFTER(write(ends[1], "a", 1));
  AFTER(write(ends[1], "b", 1));
  AFTER(read(ends[0], bytes, 2));
  AFTER(write(ends[0], "cd", 2));
  AFTER(read(ends[1], bytes, 1));
  AFTER(read(ends[1], bytes, 1));
  AFTER(shutdown(ends[1], SHUT_WR));
  AFTER(write(ends[0], "e", 1));
  AFTER(close(ends[1]));
}

static mqd_t new_queue(void) {
  char name[32];
  sprintf(name, "/sockets%d", getpid());
  mqd_t queue = mq_open(name, O_RDWR | O_CREAT | O_EXCL, 0600, &(struct mq_attr){0, 2, 8});
  mq_unlink(name);
  return queue;
}

static void post(union sigval value) {
  sem_post(value.sival_ptr);
}

static void notified_by_a_thread(void) {
  mqd_t queue = new_queue();
  sem_t done;
  sem_init(&done, 0, 0);
  struct sigevent event = {.sigev_value.sival_ptr = &done, .sigev_notify = SIGEV_THREAD};
  event.sigev_notify_function = post;
  SHOW(mq_notify(queue, &event));
  SHOW(mq_notify(queue, NULL));
  for (int round = 0; round < 2; round++) {
    SHOW(mq_notify(queue, &event));
    SHOW(mq_notify(queue, &event));
    SHOW(mq_send(queue, "a", 1, 0));
    SHOW(sem_wait(&done));
    SHOW(mq_receive(queue, bytes, 8, NULL));
  }
  SHOW(sem_trywait(&done));
}

static void notified_by_a_signal(void) {
  mqd_t queue = new_queue();
  sigset_t set;
  sigemptyset(&set), sigaddset(&set, SIGUSR1), sigprocmask(SIG_BLOCK, &set, NULL);
  mq_notify(queue, &(struct sigevent){{.sival_ptr = (void *)-5L}, SIGUSR1, SIGEV_SIGNAL});
  pid_t child = fork();
  if (child == 0) _exit(mq_send(queue, "a", 1, 0));
  siginfo_t info;
  SHOW(sigwaitinfo(&set, &info));
  printf("code %d, value %p, from the child %d\n", info.si_code, info.si_ptr, info.si_pid == child);
  SHOW(mq_receive(queue, BAD, 8, NULL));
  SHOW(mq_timedreceive(queue, bytes, 8, NULL, &(struct timespec){0, -1}));
  SHOW(mq_timedreceive(queue, bytes, 8, NULL, &(struct timespec){1, 0}));
  SHOW(write(queue, "a", 1));
}

int main(void) {
  RUN(PART(creation), PART(names), PART(bad_pointers), PART(buffers), PART(a_long_stream),
      PART(too_many_descriptors), PART(a_cycle_is_collected), PART(edges),
      PART(notified_by_a_thread), PART(notified_by_a_signal));
}

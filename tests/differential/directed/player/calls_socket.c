// Calls on sockets. A new descriptor goes where the step says, since Linux picks the number that
// `accept` returns before it waits, and kernlet after.

#include "player.h"

#include <stddef.h>
#include <sys/ioctl.h>

enum { MAX_DATA = 4096, MAX_PASSED = 4, NO_DESCRIPTOR = -1, SPARE = 50, AUTOMATIC_DIGITS = 5 };

static long move_to(long descriptor, int wanted) {
  if (descriptor == -1 || descriptor == wanted) return descriptor == -1 ? -1 : 0;
  int flags = fcntl(descriptor, F_GETFD) ? O_CLOEXEC : 0;
  return dup3(descriptor, wanted, flags) == -1 ? -1 : close(descriptor);
}

// "@name" is abstract, and "" has only the family.
static socklen_t to_address(const char *name, struct sockaddr_un *address) {
  *address = (struct sockaddr_un){AF_UNIX};
  size_t length = strlen(name);
  memcpy(address->sun_path, name, length);
  if (*name == '@') address->sun_path[0] = '\0';
  return offsetof(struct sockaddr_un, sun_path) + length;
}

// The kernel's choice of an automatic name is left out.
static void say_address(struct text *out, const struct sockaddr_un *address, socklen_t length) {
  const char *path = address->sun_path;
  say(out, " address=%d:", length);
  if (length <= sizeof address->sun_family) return;
  if (*path) say(out, "%s", path);
  else if (strlen(path + 1) == AUTOMATIC_DIGITS) say(out, "automatic");
  else say(out, "@%s", path + 1);
}

// descriptor, type, protocol
CALL(socket_at) {
  return move_to(syscall(SYS_socket, AF_UNIX, arg[1], arg[2]), arg[0]);
}

// descriptor, descriptor, type
CALL(socketpair_at) {
  int ends[2];
  if (syscall(SYS_socketpair, AF_UNIX, arg[2], 0, ends) == -1) return -1;
  return move_to(ends[0], SPARE) || move_to(ends[1], arg[1]) || move_to(SPARE, arg[0]) ? -1 : 0;
}

// descriptor, name
CALL(bind) {
  struct sockaddr_un address;
  return syscall(SYS_bind, arg[0], &address, to_address((char *)arg[1], &address));
}

// descriptor, name
CALL(connect) {
  struct sockaddr_un address;
  return syscall(SYS_connect, arg[0], &address, to_address((char *)arg[1], &address));
}

// descriptor
CALL(disconnect) {
  return syscall(SYS_connect, arg[0], &(struct sockaddr){AF_UNSPEC}, sizeof(struct sockaddr));
}

// name
CALL(socket_unlink) {
  return unlink((char *)arg[0]);
}

// name, mode
CALL(socket_chmod) {
  struct stat node;
  if (stat((char *)arg[0], &node) == -1) return -1;
  say(out, " mode=0%o", node.st_mode);
  return chmod((char *)arg[0], arg[1]);
}

// listener, descriptor, flags
CALL(accept_at) {
  struct sockaddr_un address = {0};
  socklen_t length = sizeof address;
  if (move_to(syscall(SYS_accept4, arg[0], &address, &length, arg[2]), arg[1]) == -1) return -1;
  say_address(out, &address, length);
  say(out, " flags=0%o,%d", fcntl(arg[1], F_GETFL), fcntl(arg[1], F_GETFD));
  return 0;
}

// descriptor. All that can be asked without changing anything.
CALL(socket_state) {
  struct ucred peer;
  if (getsockopt(arg[0], SOL_SOCKET, SO_PEERCRED, &peer, &(socklen_t){sizeof peer})) return -1;
  say_id(out, "peer", peer.pid);
  say(out, ",%d,%d", peer.uid, peer.gid);
  for (int of_peer = 0; of_peer < 2; of_peer++) {
    struct sockaddr_un address = {0};
    socklen_t length = sizeof address;
    if (syscall(of_peer ? SYS_getpeername : SYS_getsockname, arg[0], &address, &length) == 0) {
      say_address(out, &address, length);
    }
  }
  int unread = -1;
  ioctl(arg[0], FIONREAD, &unread);
  struct pollfd ready = {arg[0], POLLIN | POLLOUT | POLLRDHUP | POLLPRI | POLLWRBAND};
  poll(&ready, 1, 0);
  say(out, " unread=%d revents=0x%x", unread, ready.revents);
  return 0;
}

// descriptor, option, size
CALL(getsockopt) {
  int value[4] = {0};
  socklen_t size = arg[2];
  if (syscall(SYS_getsockopt, arg[0], SOL_SOCKET, arg[1], value, &size) == -1) return -1;
  say(out, " size=%d value=%d,%d", size, value[0], value[1]);
  return 0;
}

// descriptor, option, value, size
CALL(setsockopt) {
  return syscall(SYS_setsockopt, arg[0], SOL_SOCKET, arg[1], (long[]){arg[2], 0}, arg[3]);
}

union control {
  struct cmsghdr first;
  char bytes[CMSG_SPACE(MAX_PASSED * sizeof(int)) + CMSG_SPACE(sizeof(struct ucred))];
};

static void add_control(struct msghdr *message, int type, const void *data, size_t size) {
  struct cmsghdr *header = message->msg_control + message->msg_controllen;
  *header = (struct cmsghdr){CMSG_LEN(size), SOL_SOCKET, type};
  memcpy(CMSG_DATA(header), data, size);
  message->msg_controllen += CMSG_SPACE(size);
}

static long send_letters(int socket, struct msghdr *message, size_t length, int flags) {
  char bytes[MAX_DATA];
  message->msg_iov = &(struct iovec){memset(bytes, shared->step.letter, length), length};
  message->msg_iovlen = 1;
  return syscall(SYS_sendmsg, socket, message, flags);
}

// descriptor, length, flags, name or 0
CALL(sendto) {
  char bytes[MAX_DATA];
  struct sockaddr_un address;
  return syscall(SYS_sendto, arg[0], memset(bytes, shared->step.letter, arg[1]), arg[1], arg[2],
                 arg[3] ? &address : NULL, arg[3] ? to_address((char *)arg[3], &address) : 0);
}

// descriptor, length, flags, up to three descriptors to pass and then -1
CALL(send_rights) {
  union control control = {0};
  struct msghdr message = {.msg_control = &control};
  int passed[] = {arg[3], arg[4], arg[5]}, count = 0;
  while (count < LENGTH(passed) && passed[count] != NO_DESCRIPTOR) count++;
  add_control(&message, SCM_RIGHTS, passed, count * sizeof(int));
  return send_letters(arg[0], &message, arg[1], arg[2]);
}

// descriptor, length, pid
CALL(send_credentials) {
  union control control = {0};
  struct msghdr message = {.msg_control = &control};
  struct ucred claimed = {arg[2], getuid(), getgid()};
  add_control(&message, SCM_CREDENTIALS, &claimed, sizeof claimed);
  return send_letters(arg[0], &message, arg[1], 0);
}

// descriptor. How much fits depends on how Linux was built, so that is not told.
CALL(fill_socket) {
  while (send_letters(arg[0], &(struct msghdr){0}, MAX_DATA / 2, MSG_DONTWAIT | MSG_NOSIGNAL) > 0) {
  }
  return -1;
}

// descriptor
CALL(drain_socket) {
  char bytes[MAX_DATA];
  while (recv(arg[0], bytes, sizeof bytes, MSG_DONTWAIT) > 0) {
  }
  return 0;
}

static void say_letters(struct text *out, const char *bytes, long length) {
  for (long start = 0, end = 0; start < length; start = end) {
    while (end < length && bytes[end] == bytes[start]) end++;
    say(out, " %c*%ld", bytes[start] ? bytes[start] : '0', end - start);
  }
}

// The first descriptor that comes is kept, at `keep`.
static void say_control(struct text *out, struct cmsghdr *header, int keep) {
  size_t size = header->cmsg_len - CMSG_LEN(0);
  if (header->cmsg_type == SCM_CREDENTIALS) {
    struct ucred sender = {0};
    memcpy(&sender, CMSG_DATA(header), size);
    say_id(out, "sender", sender.pid);
    // With no sender, the ids can be root's, which a user namespace shows as another's.
    if (sender.pid) say(out, ",%d,%d", sender.uid, sender.gid);
    return;
  }
  int *passed = (int *)CMSG_DATA(header);
  for (int index = size / sizeof(int) - 1; index >= 0; index--) {
    struct stat file;
    fstat(passed[index], &file);
    say(out, " passed=0%o,%d", file.st_mode, fcntl(passed[index], F_GETFD));
    if (index == 0 && keep != NO_DESCRIPTOR) move_to(passed[index], keep);
    else close(passed[index]);
  }
}

// descriptor, length, flags, room for control messages, descriptor
CALL(recvmsg) {
  char bytes[MAX_DATA];
  union control control = {0};
  struct sockaddr_un address = {0};
  struct iovec parts[] = {{bytes, arg[1] / 2}, {bytes + arg[1] / 2, arg[1] - arg[1] / 2}};
  struct msghdr message = {&address, sizeof address, parts, 2, arg[3] ? &control : NULL, arg[3]};
  long length = syscall(SYS_recvmsg, arg[0], &message, arg[2]);
  if (length == -1) return -1;
  say_letters(out, bytes, length < arg[1] ? length : arg[1]);
  say_address(out, &address, message.msg_namelen);
  say(out, " flags=0x%x control=%d", message.msg_flags, (int)message.msg_controllen);
  for (struct cmsghdr *at = CMSG_FIRSTHDR(&message); at; at = CMSG_NXTHDR(&message, at)) {
    say_control(out, at, arg[4]);
  }
  return length;
}

// descriptor, length, flags, room for the address
CALL(recvfrom) {
  char bytes[MAX_DATA];
  struct sockaddr_un address = {0};
  socklen_t room = arg[3];
  long length = syscall(SYS_recvfrom, arg[0], bytes, arg[1], arg[2], &address, &room);
  if (length == -1) return -1;
  say_letters(out, bytes, length < arg[1] ? length : arg[1]);
  say_address(out, &address, room);
  return length;
}

static long several(long number, const long *arg, struct text *out) {
  char bytes[16];
  struct iovec part = {memset(bytes, shared->step.letter, sizeof bytes), sizeof bytes};
  struct mmsghdr messages[16];
  for (int index = 0; index < LENGTH(messages); index++) {
    messages[index] = (struct mmsghdr){{.msg_iov = &part, .msg_iovlen = 1}};
  }
  long count = syscall(number, arg[0], messages, arg[1], arg[2], NULL);
  for (int index = 0; index < count; index++) say(out, " %u", messages[index].msg_len);
  return count;
}

// descriptor, count, flags
CALL(sendmmsg) {
  return several(SYS_sendmmsg, arg, out);
}

// descriptor, count, flags
CALL(recvmmsg) {
  return several(SYS_recvmmsg, arg, out);
}

RAW(listen)
RAW(shutdown)

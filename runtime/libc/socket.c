/* Sockets. The peer sends anything, and any request may fail. */
#include "system.h"

int __s2td_open_pair(int ends[2]);

/* Stores an address or an option, and its size. */
static int give_sized(void *to, socklen_t *size) {
  __s2td_assumption("the address or the option of a socket fits the buffer that is given for it");
  if (to)
    *size = (socklen_t)received(to, *size);
  return 0;
}

/* With MSG_TRUNC, the result is the size of the whole datagram. */
static size_t receive_message(void *to, size_t size, int flags) {
  size_t length = received(to, size);
  return flags & MSG_TRUNC && length == size ? length + any_up_to(MAX_COUNT) : length;
}

#define fails_for(file, address, size) (__s2td_read(address, size), fails_on(file))

REQUEST(int, socket, (int family, int kind, int protocol), system_fails(), new_descriptor())
VALUE(int, socketpair, (int family, int kind, int protocol, int ends[2]), __s2td_open_pair(ends))
STATUS(bind, (int file, const struct sockaddr *address, socklen_t size), fails_for(file, address, size))
STATUS(connect, (int file, const struct sockaddr *address, socklen_t size), fails_for(file, address, size))
STATUS(listen, (int file, int backlog), fails_on(file))
STATUS(shutdown, (int file, int how), fails_on(file))
REQUEST(int, accept, (int file, struct sockaddr *peer, socklen_t *size), fails_on(file),
        give_sized(peer, size), new_descriptor())
VALUE(int, accept4, (int file, struct sockaddr *peer, socklen_t *size, int flags), accept(file, peer, size))
REQUEST(int, getsockname, (int file, struct sockaddr *own, socklen_t *size), fails_on(file), give_sized(own, size))
ALIAS(getpeername, getsockname);
REQUEST(int, getsockopt, (int file, int level, int name, void *value, socklen_t *size), fails_on(file),
        give_sized(value, size))
STATUS(setsockopt, (int file, int level, int name, const void *value, socklen_t size), fails_for(file, value, size))
REQUEST(ssize_t, send, (int file, const void *from, size_t size, int flags),
        (__s2td_output(from, size), fails_on(file)), transferred(size))
VALUE(ssize_t, sendto, (int file, const void *from, size_t size, int flags, const struct sockaddr *peer, socklen_t its),
      __s2td_read(peer, peer ? its : 0), send(file, from, size, flags))
REQUEST(ssize_t, recv, (int file, void *to, size_t size, int flags), fails_on(file), receive_message(to, size, flags))
REQUEST(ssize_t, recvfrom, (int file, void *to, size_t size, int flags, struct sockaddr *peer, socklen_t *its),
        fails_on(file), give_sized(peer, its), receive_message(to, size, flags))

enum { INET_SIZE = 16, INET6_SIZE = 28 };

/* As in glibc, an entry and its address are one block. */
static struct addrinfo *any_address(const struct addrinfo *hints, struct addrinfo *next) {
  int family = hints && hints->ai_family ? hints->ai_family : __s2td_choose_bool() ? AF_INET6 : AF_INET;
  socklen_t size = family == AF_INET ? INET_SIZE : INET6_SIZE;
  struct addrinfo *entry = malloc(sizeof *entry + size);
  __s2td_assume(entry);
  entry->ai_flags = hints ? hints->ai_flags : 0;
  entry->ai_family = family;
  entry->ai_socktype = hints && hints->ai_socktype ? hints->ai_socktype : (int)any_between(1, 3);
  entry->ai_protocol = (int)any_up_to(255);
  entry->ai_addrlen = size;
  entry->ai_addr = (struct sockaddr *)(entry + 1);
  __s2td_write(entry->ai_addr, size);
  entry->ai_addr->sa_family = (unsigned short)family;
  entry->ai_canonname = NULL;
  entry->ai_next = next;
  return entry;
}

int getaddrinfo(const char *host, const char *service, const struct addrinfo *hints, struct addrinfo **list) {
  require_known_abi();
  host ? length_of(host) : 0;
  service ? length_of(service) : 0;
  if (system_fails())
    return -(int)any_between(1, 12);
  struct addrinfo *first = NULL;
  do
    first = any_address(hints, first);
  while (__s2td_choose_bool());
  if (hints && hints->ai_flags & AI_CANONNAME)
    first->ai_canonname = any_text(1, 255);
  *list = first;
  return 0;
}

void freeaddrinfo(struct addrinfo *list) {
  while (list) {
    struct addrinfo *next = list->ai_next;
    free(list);
    list = next;
  }
}

VALUE(const char *, gai_strerror, (int error), any_text(1, 49))

/* IPv4 addresses as text. */
#include "system.h"

unsigned long long strtoull(const char *string, char **end, int base);
int snprintf(char *buffer, size_t size, const char *format, ...);

#define is_digit(c) ((c) >= '0' && (c) <= '9')

/* Up to four numbers in any base, of which the last fills the bytes that remain. */
int inet_aton(const char *text, struct in_addr *address) {
  int error = __s2td_errno;
  uint32_t bits = 0;
  for (unsigned part = 0; is_digit(*text); part++) {
    char *end;
    unsigned long long number = strtoull(text, &end, 0);
    __s2td_errno = error;
    if (*end == '.' && part < 3 && number <= 255) {
      bits |= (uint32_t)number << (24 - 8 * part);
      text = end + 1;
      continue;
    }
    if ((*end && *end != ' ' && (*end < '\t' || *end > '\r')) || number > UINT32_MAX >> 8 * part)
      return 0;
    if (address)
      address->s_addr = __builtin_bswap32(bits | (uint32_t)number);
    return 1;
  }
  return 0;
}

uint32_t inet_addr(const char *text) {
  struct in_addr address;
  return inet_aton(text, &address) ? address.s_addr : UINT32_MAX;
}

static bool is_ipv4(int family) {
  if (family == AF_INET6)
    __s2td_unsupported("the text of an IPv6 address");
  return family == AF_INET || !refuse(EAFNOSUPPORT);
}

/* Exactly four decimal numbers, with no zero before any. */
int inet_pton(int family, const char *text, void *address) {
  if (!is_ipv4(family))
    return -1;
  length_of(text);
  unsigned char bytes[4];
  for (int part = 0; part < 4; part++) {
    if (!is_digit(*text) || (*text == '0' && is_digit(text[1])))
      return 0;
    unsigned number = 0;
    while (is_digit(*text) && number <= 255)
      number = 10 * number + (unsigned)(*text++ - '0');
    if (number > 255 || *text++ != (part < 3 ? '.' : 0))
      return 0;
    bytes[part] = (unsigned char)number;
  }
  __builtin_memcpy(address, bytes, sizeof bytes);
  return 1;
}

const char *inet_ntop(int family, const void *address, char *to, socklen_t size) {
  if (!is_ipv4(family))
    return NULL;
  const unsigned char *bytes = address;
  char text[sizeof "255.255.255.255"];
  int length = snprintf(text, sizeof text, "%u.%u.%u.%u", bytes[0], bytes[1], bytes[2], bytes[3]);
  if ((socklen_t)length >= size)
    return refuse(ENOSPC), NULL;
  return __builtin_memcpy(to, text, (size_t)length + 1);
}

char *inet_ntoa(struct in_addr address) {
  static char text[18];
  inet_ntop(AF_INET, &address, text, sizeof text);
  return text;
}

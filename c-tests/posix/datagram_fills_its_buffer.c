// expect: safe
// twin: unsafe out-of-bounds
#include <sys/socket.h>
#include <unistd.h>

int main(void) {
  char message[17];
  int peer = socket(AF_INET, SOCK_DGRAM, 0), flags = 0;
#ifdef TWIN
  flags = MSG_TRUNC;
#endif
  ssize_t length = recv(peer, message, sizeof message - 1, flags);
  if (length >= 0)
    message[length] = 0; // BUG
  close(peer);
}

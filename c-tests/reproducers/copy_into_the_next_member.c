// The copy stays inside the struct, where only the compiler knows the end of the member.
// options: --check all
// expect: unsafe member-overrun
// native: leaves the member
#include <stdlib.h>
#include <string.h>

struct packet {
  char tag[6];
  short length;
};

int main(void) {
  struct packet *packet = calloc(1, sizeof *packet);
  memcpy(packet->tag, "header", 6);
  memcpy(packet->tag, "trailer", 8); // BUG
  free(packet);
}

#include <fcntl.h>
#include <unistd.h>

#include "driver.h"
#include "zlib.h"

static z_stream stream(char *in, size_t length, char *out, size_t room) {
  return (z_stream){
      .next_in = (Bytef *)in, .avail_in = length, .next_out = (Bytef *)out, .avail_out = room};
}

static void streams(void) {
  z_stream z = stream(text, SIZE, packed, ROOM), copy;
  if (deflateInit(&z, 1) != Z_OK)
    return;
  if (deflateCopy(&copy, &z) == Z_OK) {
    deflate(&copy, Z_FINISH);
    deflateEnd(&copy);
  }
  deflate(&z, Z_FINISH);
  deflateEnd(&z);
  z = stream(packed, z.total_out, unpacked, SIZE / 2);
  if (inflateInit(&z) != Z_OK)
    return;
  if (inflate(&z, Z_NO_FLUSH) == Z_OK && inflateCopy(&copy, &z) == Z_OK)
    inflateEnd(&copy);
  inflateReset2(&z, 9);
  inflateEnd(&z);
  z = (z_stream){0};
  if (inflateInit2(&z, 99) == Z_OK)
    inflateEnd(&z);
  if (inflateBackInit(&z, 15, (Bytef *)unpacked) == Z_OK)
    inflateBackEnd(&z);
}

static void write_file(const char *mode) {
  gzFile file = gzopen("data.gz", mode);
  if (!file)
    return;
  for (int at = 0; at < SIZE / 2; at += 1000)
    gzwrite(file, text + at, 1000);
  gzprintf(file, "%.8000s", text);
  gzclose(file);
}

static void read_file(gzFile file) {
  if (!file)
    return;
  while (gzread(file, unpacked, 1000) > 0) {
  }
  gzclose(file);
}

bool drive(void) {
  streams();
  write_file("wT");
  read_file(gzopen("data.gz", "r"));
  write_file("w1");
  int descriptor = open("data.gz", O_RDONLY);
  gzFile file = gzdopen(descriptor, "r");
  if (!file)
    close(descriptor);
  read_file(file);
  truncate("data.gz", 100);
  read_file(gzopen("data.gz", "r"));
  read_file(gzopen("missing.gz", "r"));
  const char *modes[] = {"r+", "", "rT", "wG"};
  for (int i = 0; i < 4; i++)
    read_file(gzopen("data.gz", modes[i]));
  return true;
}

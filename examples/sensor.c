/* Calls a function of a library whose source is not at hand. */
int read_sensor(int *value);

int main(void) {
  int histogram[16] = {0}, value;
  while (read_sensor(&value) == 0)
    histogram[value / 64] = 1;
  return histogram[0];
}

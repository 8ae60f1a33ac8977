// expect: unknown
// reason: exception
int main() {
  try {
    throw 1; // UNKNOWN
  } catch (int) {
  }
}

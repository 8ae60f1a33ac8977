// expect: unsafe use-after-scope
// options: -- -fmerge-all-constants
static const int *first_prime(void) {
  const int primes[] = {2, 3, 5}, *first = primes;
  return first;
}

int main(void) {
  return *first_prime(); // BUG
}

// expect: safe
// twin: unsafe null-dereference
struct Named {
  virtual ~Named() = default;
  int letters = 3;
};

struct Sized {
  virtual ~Sized() = default;
};

struct File : Named, Sized {};

int main() {
#ifdef TWIN
  Sized object;
#else
  File object;
#endif
  Sized *sized = &object;
  return dynamic_cast<Named *>(sized)->letters; // BUG
}

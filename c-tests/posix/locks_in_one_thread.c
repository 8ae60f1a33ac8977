// expect: safe
// twin: unsafe assertion
#include <assert.h>
#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_once_t once = PTHREAD_ONCE_INIT;
static pthread_key_t key;
static int starts;

static void start(void) { starts += pthread_key_create(&key, NULL) == 0; }

int main(void) {
  pthread_once(&once, start);
  pthread_setspecific(key, &starts);
  pthread_once(&once, start);
  assert(starts == 1 && pthread_getspecific(key) == &starts);
  pthread_mutex_lock(&lock);
#ifndef TWIN
  pthread_mutex_unlock(&lock);
#endif
  assert(pthread_mutex_trylock(&lock) == 0); // BUG
}

/* Locks, keys and `pthread_once`, while there is one thread. Starting another is unsupported. */
#include "system.h"

/* As much of glibc's mutex as its static initialisers set. */
struct mutex {
  int held;
  int unused[sizeof(long) == 8 ? 3 : 2];
  int kind;
};

static _Noreturn void wait_forever(void) {
  __s2td_assumption("a run that waits for a lock that it holds ends there");
  __s2td_stop();
}

int pthread_mutex_init(pthread_mutex_t *mutex, const pthread_mutexattr_t *attributes) {
  require_known_abi();
  __builtin_memset(mutex, 0, sizeof *mutex);
  if (attributes)
    ((struct mutex *)mutex)->kind = *(const int *)attributes;
  return 0;
}

int pthread_mutex_trylock(pthread_mutex_t *given) {
  require_known_abi();
  struct mutex *mutex = (struct mutex *)given;
  if (mutex->held && mutex->kind != PTHREAD_MUTEX_RECURSIVE)
    return EBUSY;
  mutex->held++;
  return 0;
}

int pthread_mutex_lock(pthread_mutex_t *mutex) {
  if (pthread_mutex_trylock(mutex) == 0)
    return 0;
  if (((struct mutex *)mutex)->kind != PTHREAD_MUTEX_ERRORCHECK)
    wait_forever();
  return EDEADLK;
}

int pthread_mutex_unlock(pthread_mutex_t *given) {
  struct mutex *mutex = (struct mutex *)given;
  if (!mutex->held)
    return mutex->kind == PTHREAD_MUTEX_RECURSIVE || mutex->kind == PTHREAD_MUTEX_ERRORCHECK ? EPERM : 0;
  mutex->held--;
  return 0;
}

VALUE(int, pthread_mutex_destroy, (pthread_mutex_t *mutex), ((struct mutex *)mutex)->held ? EBUSY : 0)
VALUE(int, pthread_mutexattr_init, (pthread_mutexattr_t *attributes), *(int *)attributes = 0)
VALUE(int, pthread_mutexattr_destroy, (pthread_mutexattr_t *attributes), 0)
VALUE(int, pthread_mutexattr_settype, (pthread_mutexattr_t *attributes, int kind),
      kind < 0 || kind > 3 ? EINVAL : (*(int *)attributes = kind, 0))

/* The number of readers, or -1 for a writer. */
#define readers(lock) (*(int *)(lock))

VALUE(int, pthread_rwlock_init, (pthread_rwlock_t *lock, const pthread_rwlockattr_t *attributes),
      require_known_abi(), reads_any(attributes), __builtin_memset(lock, 0, sizeof *lock), 0)
VALUE(int, pthread_rwlock_destroy, (pthread_rwlock_t *lock), reads(&readers(lock)), 0)
VALUE(int, pthread_rwlock_tryrdlock, (pthread_rwlock_t *lock), readers(lock) < 0 ? EBUSY : (readers(lock)++, 0))
VALUE(int, pthread_rwlock_trywrlock, (pthread_rwlock_t *lock), readers(lock) ? EBUSY : (readers(lock)--, 0))
VALUE(int, pthread_rwlock_rdlock, (pthread_rwlock_t *lock), pthread_rwlock_tryrdlock(lock) ? EDEADLK : 0)
VALUE(int, pthread_rwlock_unlock, (pthread_rwlock_t *lock), readers(lock) += readers(lock) < 0 ? 1 : -1, 0)

int pthread_rwlock_wrlock(pthread_rwlock_t *lock) {
  if (readers(lock) > 0)
    wait_forever();
  return pthread_rwlock_trywrlock(lock) ? EDEADLK : 0;
}

/* Nobody else waits, and a wait may always end for no reason. */
VALUE(int, pthread_cond_init, (pthread_cond_t *condition, const pthread_condattr_t *attributes),
      reads_any(attributes), __builtin_memset(condition, 0, sizeof *condition), 0)
VALUE(int, pthread_cond_signal, (pthread_cond_t *condition), reads(condition), 0)
ALIAS(pthread_cond_broadcast, pthread_cond_signal);
ALIAS(pthread_cond_destroy, pthread_cond_signal);
VALUE(int, pthread_cond_wait, (pthread_cond_t *condition, pthread_mutex_t *mutex),
      reads(condition), reads((struct mutex *)mutex), 0)
VALUE(int, pthread_cond_timedwait, (pthread_cond_t *condition, pthread_mutex_t *mutex, const struct timespec *until),
      reads(until), pthread_cond_wait(condition, mutex), __s2td_choose_bool() ? ETIMEDOUT : 0)

int pthread_once(pthread_once_t *state, void (*run)(void)) {
  enum { RUNNING = 1, DONE = 2 };
  if (*state == RUNNING)
    wait_forever();
  if (*state != DONE) {
    *state = RUNNING;
    run();
    *state = DONE;
  }
  return 0;
}

/* The main thread's values outlive `exit`, so no destructor runs. No key is used twice. */
enum { MAX_KEYS = 32 };
static const void *key_values[MAX_KEYS];
static unsigned key_count;

int pthread_key_create(pthread_key_t *key, void (*destroy)(void *)) {
  if (key_count == MAX_KEYS)
    __s2td_unsupported("more than 32 keys of `pthread_key_create`");
  *key = key_count++;
  return 0;
}

VALUE(int, pthread_setspecific, (pthread_key_t key, const void *value),
      key < key_count ? (key_values[key] = value, 0) : EINVAL)
VALUE(void *, pthread_getspecific, (pthread_key_t key), key < key_count ? key_values[key] : NULL)
VALUE(int, pthread_key_delete, (pthread_key_t key), pthread_setspecific(key, NULL))
VALUE(pthread_t, pthread_self, (void), &key_count)
VALUE(int, pthread_equal, (pthread_t left, pthread_t right), left == right)

VALUE(int, pthread_setcancelstate, (int state, int *old), old ? *old = __s2td_choose_bool() : 0, 0)

/* A semaphore that no other process shares is its count. */
#define count_of(semaphore) (*(unsigned *)(semaphore))

int sem_init(sem_t *semaphore, int is_shared, unsigned count) {
  require_known_abi();
  if (is_shared)
    __s2td_unsupported("a semaphore that processes share");
  __builtin_memset(semaphore, 0, sizeof *semaphore);
  return count <= INT_MAX ? (count_of(semaphore) = count, 0) : refuse(EINVAL);
}

VALUE(int, sem_destroy, (sem_t *semaphore), reads(semaphore), 0)
VALUE(int, sem_post, (sem_t *semaphore), count_of(semaphore) < INT_MAX ? (count_of(semaphore)++, 0) : refuse(EOVERFLOW))
VALUE(int, sem_trywait, (sem_t *semaphore), count_of(semaphore) ? (count_of(semaphore)--, 0) : refuse(EAGAIN))
VALUE(int, sem_wait, (sem_t *semaphore), sem_trywait(semaphore) ? wait_forever() : (void)0, 0)
VALUE(int, sem_getvalue, (sem_t *semaphore, int *count), *count = (int)count_of(semaphore), 0)

/* C11's names. Its results are 0 for success, 1 for busy and 2 for an error. */
VALUE(int, mtx_init, (mtx_t *mutex, int kind), pthread_mutex_init((void *)mutex, (void *)&(int){kind & 1}))
VALUE(int, mtx_lock, (mtx_t *mutex), pthread_mutex_lock((void *)mutex))
VALUE(int, mtx_trylock, (mtx_t *mutex), pthread_mutex_trylock((void *)mutex) != 0)
VALUE(int, mtx_unlock, (mtx_t *mutex), pthread_mutex_unlock((void *)mutex) ? 2 : 0)
void mtx_destroy(mtx_t *mutex) { pthread_mutex_destroy((void *)mutex); }
void call_once(once_flag *state, void (*run)(void)) { pthread_once((pthread_once_t *)state, run); }
ALIAS(tss_create, pthread_key_create);
ALIAS(tss_get, pthread_getspecific);
VALUE(int, tss_set, (pthread_key_t key, void *value), pthread_setspecific(key, value) ? 2 : 0)
void tss_delete(pthread_key_t key) { pthread_key_delete(key); }

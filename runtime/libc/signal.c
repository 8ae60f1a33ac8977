/* Signals. Handlers may be installed, but only `raise` runs one. */
#include "system.h"

#define NO_HANDLER_RUNS __s2td_assumption("no signal handler runs, unless the program signals itself")

static struct disposition {
  sighandler_t handler;
  int flags;
  /* Until then it is the parent's, which may have ignored the signal. */
  bool is_known;
} dispositions[NSIG];

/* Whether the program has changed which signals are blocked. */
static bool may_block;

/* glibc keeps two for its threads. */
static bool is_signal(int number) { return number > 0 && number < NSIG && number != 32 && number != 33; }

static bool can_handle(int number) { return is_signal(number) && number != SIGKILL && number != SIGSTOP; }

static struct disposition *disposition_of(int number) {
  struct disposition *disposition = &dispositions[number];
  if (!disposition->is_known && __s2td_choose_bool())
    disposition->handler = SIG_IGN;
  disposition->is_known = true;
  return disposition;
}

static sighandler_t install(int number, sighandler_t handler, int flags) {
  NO_HANDLER_RUNS;
  if (!can_handle(number))
    return refuse(EINVAL), SIG_ERR;
  struct disposition *disposition = disposition_of(number);
  sighandler_t previous = disposition->handler;
  disposition->handler = handler;
  disposition->flags = flags;
  return previous;
}

VALUE(sighandler_t, signal, (int number, sighandler_t handler), install(number, handler, SA_RESTART))
VALUE(sighandler_t, __sysv_signal, (int number, sighandler_t handler), install(number, handler, (int)SA_RESETHAND))
ALIAS(sysv_signal, __sysv_signal);
ALIAS(bsd_signal, signal);

/* Of a set, only the first 64 bits count. */
#define bits_of(set) (*(uint64_t *)(set))

int sigaction(int number, const struct sigaction *action, struct sigaction *old) {
  require_known_abi();
  if (action ? !can_handle(number) : !is_signal(number))
    return refuse(EINVAL);
  struct disposition previous = *disposition_of(number);
  if (action) {
    reads(&action->sa_mask);
    __s2td_use((unsigned)action->sa_flags);
    install(number, action->sa_handler, action->sa_flags);
  }
  if (old) {
    fill(old);
    old->sa_handler = previous.handler;
    old->sa_flags = previous.flags;
  }
  return 0;
}

#define bit_of(number) ((uint64_t)1 << (number - 1))
#define is_refused(number) (!is_signal(number) && refuse(EINVAL))

VALUE(int, sigemptyset, (sigset_t *set), bits_of(set) = 0)
VALUE(int, sigfillset, (sigset_t *set), bits_of(set) = ~(bit_of(32) | bit_of(33)), 0)
REQUEST(int, sigaddset, (sigset_t *set, int number), is_refused(number), bits_of(set) |= bit_of(number), 0)
REQUEST(int, sigdelset, (sigset_t *set, int number), is_refused(number), bits_of(set) &= ~bit_of(number), 0)
REQUEST(int, sigismember, (const sigset_t *set, int number), (number <= 0 || number >= NSIG) && refuse(EINVAL),
        (bits_of(set) & bit_of(number)) != 0)
VALUE(int, sigpending, (sigset_t *set), fill(&bits_of(set)), 0)

int sigprocmask(int how, const sigset_t *set, sigset_t *old) {
  if (set) {
    __s2td_output(set, sizeof(uint64_t));
    may_block = true;
  }
  return old ? sigpending(old) : 0;
}

ALIAS(pthread_sigmask, sigprocmask);

int raise(int number) {
  require_known_abi();
  __s2td_assumption("a signal that the program raises was not ignored or blocked by its parent");
  if (!is_signal(number))
    return number ? refuse(EINVAL) : 0;
  struct disposition disposition = dispositions[number];
  if (disposition.handler == SIG_DFL) {
    bool is_survived = (number >= SIGCHLD && number <= SIGURG) || number == SIGWINCH;
    if (!is_survived && (number == SIGKILL || !may_block || __s2td_choose_bool()))
      __s2td_stop();
  } else if (disposition.handler != SIG_IGN) {
    if (may_block || disposition.flags & SA_SIGINFO)
      __s2td_unsupported("a signal handler that may be blocked, or that takes a `siginfo_t`");
    if (disposition.flags & (int)SA_RESETHAND)
      dispositions[number].handler = SIG_DFL;
    /* The signal is blocked while its handler runs. */
    may_block = true;
    disposition.handler(number);
    may_block = false;
  }
  return 0;
}

extern pid_t __s2td_process;

VALUE(int, kill, (pid_t process, int number), NO_HANDLER_RUNS,
      __s2td_process && process == __s2td_process ? raise(number) : system_fails() ? -1 : 0)
STATUS(killpg, (pid_t group, int number), (NO_HANDLER_RUNS, system_fails()))
VALUE(unsigned, alarm, (unsigned seconds), NO_HANDLER_RUNS, any_up_to(INT_MAX))

REQUEST(int, setitimer, (__itimer_which_t which, const struct itimerval *timer, struct itimerval *old),
        (NO_HANDLER_RUNS, reads_any(timer), system_fails()), fill_any(old), 0)
STATUS(siginterrupt, (int number, int interrupts), is_refused(number))

/* They return only after a handler has run. */
int pause(void) {
  NO_HANDLER_RUNS;
  __s2td_stop();
}

VALUE(int, sigsuspend, (const sigset_t *set), __s2td_output(set, sizeof(uint64_t)), pause())
VALUE(char *, strsignal, (int number), any_text(1, 40))
void psignal(int number, const char *prefix) { prefix ? length_of(prefix) : 0; }

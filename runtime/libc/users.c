/* Users, groups and the host. Their names are any. */
#include "system.h"

char **__s2td_arguments(int count);

enum { MAX_NAME = 255, MAX_GROUPS = 65536 };

/* The real and the effective user and group, each chosen when it is first asked for. */
static struct identity {
  unsigned id;
  bool is_known;
} real_user, effective_user, real_group, effective_group;

static unsigned id_of(struct identity *identity) {
  if (!identity->is_known)
    identity->id = (unsigned)any_up_to(UINT_MAX - 1);
  identity->is_known = true;
  return identity->id;
}

/* Whether the real one changes too depends on the program's privileges. */
static int become(struct identity *effective, struct identity *real, unsigned id) {
  *effective = (struct identity){id, true};
  if (real && __s2td_choose_bool())
    *real = *effective;
  return 0;
}

#define may_become(identity, id) (id == UINT_MAX ? 0 : become(identity, NULL, id))

VALUE(uid_t, getuid, (void), id_of(&real_user))
VALUE(uid_t, geteuid, (void), id_of(&effective_user))
VALUE(gid_t, getgid, (void), id_of(&real_group))
VALUE(gid_t, getegid, (void), id_of(&effective_group))
REQUEST(int, setuid, (uid_t user), system_fails(), become(&effective_user, &real_user, user))
REQUEST(int, seteuid, (uid_t user), system_fails(), become(&effective_user, NULL, user))
REQUEST(int, setgid, (gid_t group), system_fails(), become(&effective_group, &real_group, group))
REQUEST(int, setegid, (gid_t group), system_fails(), become(&effective_group, NULL, group))
REQUEST(int, setreuid, (uid_t real, uid_t effective), system_fails(), may_become(&real_user, real), may_become(&effective_user, effective))
REQUEST(int, setregid, (gid_t real, gid_t effective), system_fails(), may_become(&real_group, real), may_become(&effective_group, effective))
VALUE(int, setresuid, (uid_t real, uid_t effective, uid_t saved), setreuid(real, effective))
VALUE(int, setresgid, (gid_t real, gid_t effective, gid_t saved), setregid(real, effective))
STATUS(initgroups, (const char *user, gid_t group), (length_of(user), system_fails()))
STATUS(setgroups, (size_t count, const gid_t *groups),
       (__s2td_output(groups, bytes_of(count, sizeof *groups)), system_fails()))

int getgroups(int room, gid_t groups[]) {
  int count = (int)any_up_to(MAX_GROUPS);
  if (room != 0 && room < count)
    return refuse(EINVAL);
  __s2td_write(groups, room ? (size_t)count * sizeof *groups : 0);
  return count;
}

/* An entry that is not there need not set errno. */
#define is_absent() (__s2td_choose_bool() && (system_fails(), true))
#define any_name() any_text(1, MAX_NAME)
#define any_id() ((unsigned)any_up_to(UINT_MAX - 1))
#define ENTRY_IS_NOT_KEPT                                                                         \
  __s2td_assumption("the strings of a user or a group are not used after the next look-up")

static struct passwd *user_entry(char *name, uid_t id) {
  static struct passwd entry;
  ENTRY_IS_NOT_KEPT;
  entry.pw_name = name;
  entry.pw_uid = id;
  entry.pw_gid = any_id();
  entry.pw_passwd = any_string();
  entry.pw_gecos = any_string();
  entry.pw_dir = any_string();
  entry.pw_shell = any_string();
  return &entry;
}

static struct group *group_entry(char *name, gid_t id) {
  static struct group entry;
  ENTRY_IS_NOT_KEPT;
  entry.gr_name = name;
  entry.gr_gid = id;
  entry.gr_passwd = any_string();
  entry.gr_mem = __s2td_arguments((int)any_up_to(MAX_GROUPS));
  return &entry;
}

VALUE(struct passwd *, getpwuid, (uid_t id), is_absent() ? NULL : user_entry(any_name(), id))
VALUE(struct passwd *, getpwnam, (const char *name),
      !length_of(name) || is_absent() ? NULL : user_entry(lasting_copy(name), any_id()))
VALUE(struct passwd *, getpwent, (void), getpwuid(any_id()))
VALUE(struct group *, getgrgid, (gid_t id), is_absent() ? NULL : group_entry(any_name(), id))
VALUE(struct group *, getgrnam, (const char *name),
      !length_of(name) || is_absent() ? NULL : group_entry(lasting_copy(name), any_id()))
VALUE(struct group *, getgrent, (void), getgrgid(any_id()))
VALUE(char *, getlogin, (void), system_fails() ? NULL : any_name())

/* The strings are not put in the buffer, but it is written. */
#define REENTRANT(name, entry, key, plain)                                                        \
  int name(key wanted, struct entry *to, char *buffer, size_t size, struct entry **result) {      \
    __s2td_assumption("the strings of a user or a group are not used after their buffer");        \
    __s2td_write(buffer, any_up_to(size));                                                        \
    struct entry *found = plain(wanted);                                                          \
    *result = found ? (*to = *found, to) : NULL;                                                  \
    return found ? 0 : any_result();                                                              \
  }

REENTRANT(getpwuid_r, passwd, uid_t, getpwuid)
REENTRANT(getpwnam_r, passwd, const char *, getpwnam)
REENTRANT(getgrgid_r, group, gid_t, getgrgid)
REENTRANT(getgrnam_r, group, const char *, getgrnam)

void setpwent(void) {}
void endpwent(void) {}
void setgrent(void) {}
void endgrent(void) {}

int gethostname(char *name, size_t size) {
  size_t length = any_up_to(HOST_NAME_MAX);
  if (length < size)
    return __s2td_write_text(name, length), 0;
  __s2td_write(name, size);
  return refuse(ENAMETOOLONG);
}

STATUS(sethostname, (const char *name, size_t length), (__s2td_output(name, length), system_fails()))

#define terminate(field) (field[sizeof field - 1] = 0)

VALUE(int, uname, (struct utsname *names), require_known_abi(), fill(names), terminate(names->sysname),
      terminate(names->nodename), terminate(names->release), terminate(names->version),
      terminate(names->machine), terminate(names->domainname))

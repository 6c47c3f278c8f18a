/* sandbox ERRNO COMMAND...: runs the command with the calls that shmlock can spare all failing. */
#define _GNU_SOURCE
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#define FUTEX_WAITV_NUMBER 449
#define FAIL(number)                                                                               \
  BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, number, 0, 1),                                               \
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | error)

int main(int count, char **arguments) {
  unsigned error = count > 2 ? (unsigned)atoi(arguments[1]) : 0;
  struct sock_filter filter[] = {
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
      FAIL(SYS_fallocate),
      FAIL(SYS_get_robust_list),
      FAIL(SYS_set_robust_list),
      FAIL(FUTEX_WAITV_NUMBER),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW)};
  struct sock_fprog program = {sizeof filter / sizeof *filter, filter};
  if (error && !prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) &&
      !prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program)) {
    execvp(arguments[2], arguments + 2);
  }
  perror("sandbox");
  return 1;
}

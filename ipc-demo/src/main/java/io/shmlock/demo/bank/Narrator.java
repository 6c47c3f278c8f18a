package io.shmlock.demo.bank;

import io.shmlock.demo.process.ChildProcess;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.Locale;

/** Everything that the demo prints. */
final class Narrator {
  private final PrintWriter out;

  Narrator(PrintWriter out) {
    this.out = out;
  }

  static String tellerName(int teller) {
    return "teller-" + (teller + 1);
  }

  void opening(Path file) {
    say(
        Ledger.TELLERS
            + " JVMs move money between "
            + Ledger.ACCOUNTS
            + " accounts under one lock.");
    row("file", file.toString());
    row("total", dollars(Ledger.OPENING_TOTAL));
  }

  void kill(int number, ChildProcess victim, Transfer transfer) {
    say("");
    say("Kill " + number + ": SIGKILL to the holder, " + victim.name() + ", pid " + victim.pid());
    row(
        "caught",
        (dollars(transfer.amount()) + " taken from account " + transfer.from())
            + (", not yet paid to account " + transfer.to()));
  }

  void takeover(Takeover takeover, long delayNanos, Recovery recovery) {
    String delay = String.format(Locale.ROOT, "%.1f ms", delayNanos / 1e6);
    row(
        "takeover",
        tellerName(takeover.teller()) + " had the lock " + delay + " later, flagged as abandoned");
    row(
        "repair",
        switch (recovery) {
          case REPAIR ->
              ("finished from the intent record: total " + dollars(takeover.totalFound()))
                  + (" -> " + dollars(takeover.totalLeft()));
          case IGNORE -> "skipped: the total stays at " + dollars(takeover.totalLeft());
        });
  }

  void audit(Audit audit) {
    long error = audit.total() - Ledger.OPENING_TOTAL;
    String verdict =
        error == 0 ? "exact" : dollars(Math.abs(error)) + (error < 0 ? " short" : " over");
    int rightAccounts = Ledger.ACCOUNTS - audit.wrongAccounts();
    say("");
    say(audit.passed() ? "Audit passed" : "Audit FAILED");
    row("total", dollars(audit.total()) + ", " + verdict);
    row(
        "accounts",
        (rightAccounts + " of " + Ledger.ACCOUNTS + " match a replay of all ")
            + (grouped(audit.transfers()) + " transfers"));
  }

  private static String dollars(long amount) {
    return "$" + grouped(amount);
  }

  private static String grouped(long number) {
    return String.format(Locale.ROOT, "%,d", number);
  }

  private void row(String label, String text) {
    say(String.format(Locale.ROOT, "  %-9s %s", label, text));
  }

  private void say(String line) {
    out.println(line);
    out.flush();
  }
}

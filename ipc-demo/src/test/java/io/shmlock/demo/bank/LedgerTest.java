package io.shmlock.demo.bank;

import static org.assertj.core.api.Assertions.assertThat;

import io.shmlock.shm.ShmFile;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LedgerTest {
  private static final Transfer FIRST = Transfer.of(2, 0);

  private ShmFile file;
  private Ledger ledger;

  @BeforeEach
  void open(@TempDir Path directory) throws IOException {
    file = ShmFile.open(directory.resolve("bank"));
    ledger = new Ledger(file);
    ledger.openAccounts();
  }

  @AfterEach
  void close() throws IOException {
    file.close();
  }

  @Test
  void halfATransferFailsTheAudit() {
    ledger.debit(FIRST);

    assertThat(ledger.pendingTransfer()).contains(FIRST);
    assertThat(Audit.of(ledger)).isEqualTo(new Audit(0, Ledger.OPENING_TOTAL - FIRST.amount(), 1));
    assertThat(Audit.of(ledger).passed()).isFalse();
  }

  @Test
  void repairFinishesTheTransferOnceHoweverOftenItRuns() {
    ledger.debit(FIRST);

    Ledger survivor = new Ledger(file);
    survivor.repair();
    survivor.repair();

    assertThat(ledger.pendingTransfer()).isEmpty();
    assertThat(ledger.balance(FIRST.to())).isEqualTo(Ledger.OPENING_BALANCE + FIRST.amount());
    assertThat(Audit.of(ledger)).isEqualTo(new Audit(1, Ledger.OPENING_TOTAL, 0));
    assertThat(Audit.of(ledger).passed()).isTrue();
  }

  @Test
  void transferMadeTwiceFailsTheAuditThoughTheTotalIsExact() {
    for (int time = 0; time < 2; time++) {
      ledger.debit(FIRST);
      ledger.credit(FIRST);
    }

    assertThat(Audit.of(ledger)).isEqualTo(new Audit(1, Ledger.OPENING_TOTAL, 2));
    assertThat(Audit.of(ledger).passed()).isFalse();
  }
}

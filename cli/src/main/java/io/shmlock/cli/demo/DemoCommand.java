package io.shmlock.cli.demo;

import io.shmlock.demo.bank.BankDemo;
import io.shmlock.demo.bank.Recovery;
import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Runs the bank demo. */
@Command(
    name = "demo",
    description = {
      "Kill JVMs that hold a lock, and watch the others recover.",
      "Several JVMs move money between accounts under one lock. Holders are killed between a debit"
          + " and its credit; the next holder finishes the transfer, and an audit checks every"
          + " account."
    },
    subcommands = TradingCommand.class,
    footer = {"%nExample:", "  shmlock demo"},
    exitCodeListHeading = "%nExit codes:%n",
    exitCodeList = {
      "0:The audit passed",
      "1:The audit failed, or the demo could not run",
      "2:The command line is wrong"
    })
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
public final class DemoCommand implements Callable<Integer> {
  @Spec CommandSpec spec;

  @Option(
      names = "--skip-repair",
      description = "Leave the interrupted transfers unfinished, to see the audit fail.")
  boolean skipRepair;

  @Override
  public Integer call() throws IOException, InterruptedException {
    Recovery recovery = skipRepair ? Recovery.IGNORE : Recovery.REPAIR;
    return BankDemo.run(recovery, spec.commandLine().getOut()) ? ExitCode.OK : ExitCode.SOFTWARE;
  }
}

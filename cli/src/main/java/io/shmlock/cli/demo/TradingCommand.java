package io.shmlock.cli.demo;

import io.shmlock.cli.options.OptionChecks;
import io.shmlock.demo.trading.Duplicates;
import io.shmlock.demo.trading.TradingDemo;
import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParentCommand;
import picocli.CommandLine.Spec;

/** Runs the trading demo. */
@Command(
    name = "trading",
    description = {
      "Kill a matching engine and a gateway, and lose no order.",
      "Gateways, an engine with a hot standby and a market-data reader run as separate JVMs. After"
          + " the kills, an audit compares every fill with a single-threaded replay."
    },
    footer = {"%nExample:", "  shmlock demo trading --seconds 10"},
    exitCodeListHeading = "%nExit codes:%n",
    exitCodeList = {
      "0:The audit passed",
      "1:The audit failed, or the demo could not run",
      "2:The command line is wrong"
    })
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
final class TradingCommand implements Callable<Integer> {
  @Spec CommandSpec spec;

  @ParentCommand DemoCommand bank;

  @Option(
      names = "--seconds",
      paramLabel = "N",
      defaultValue = "3",
      description = "How long orders flow (default: ${DEFAULT-VALUE}).")
  int seconds;

  @Option(
      names = "--match-duplicates",
      description = "Match an order again if it arrives again, to see the audit fail.")
  boolean matchDuplicates;

  @Override
  public Integer call() throws IOException, InterruptedException {
    if (bank.skipRepair) {
      throw new ParameterException(
          spec.commandLine(), "--skip-repair is for the bank demo. Try --match-duplicates.");
    }
    new OptionChecks(spec).within("--seconds", seconds, 1, TradingDemo.MAX_SECONDS);
    Duplicates duplicates = matchDuplicates ? Duplicates.MATCH_AGAIN : Duplicates.SKIP;
    boolean passed = TradingDemo.run(seconds, duplicates, spec.commandLine().getOut());
    return passed ? ExitCode.OK : ExitCode.SOFTWARE;
  }
}

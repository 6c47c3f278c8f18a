package io.shmlock.cli.bench;

import picocli.CommandLine.Command;

/** Groups the benchmarks. */
@Command(
    name = "bench",
    description = "Measure shmlock against its peers on this host.",
    synopsisSubcommandLabel = "COMMAND",
    subcommands = {
      LocksCommand.class,
      IpcCommand.class,
      ClusterCommand.class,
      JmhCommand.class,
      ReportCommand.class
    },
    footer = {"%nExample:", "  shmlock bench locks --quick"},
    exitCodeListHeading = "%nExit codes:%n",
    exitCodeList = {"0:The benchmark ran", "1:It failed", "2:The command line is wrong"})
public final class BenchCommand {}

package io.shmlock.cli.docs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import io.shmlock.bench.cluster.Server;
import io.shmlock.bench.subject.Replies;
import io.shmlock.demo.process.ChildProcess;
import io.shmlock.shm.ShmFile;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.apache.curator.framework.CuratorFramework;
import org.apache.curator.framework.CuratorFrameworkFactory;
import org.apache.curator.retry.RetryOneTime;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;

/** Compiles and runs every Java example in the README and the manual, and follows their links. */
class ManualTest {
  private static final Path ROOT = Path.of("..");
  private static final Pattern EXAMPLE = Pattern.compile("(?ms)^```java\n(.*?)^```$");
  private static final Pattern LINK = Pattern.compile("]\\((?!https?:)([^)#]+)");
  private static final String TEMPLATE =
      """
      import static java.util.concurrent.TimeUnit.*;
      import static org.assertj.core.api.Assertions.assertThat;
      import io.shmlock.cluster.*;
      import io.shmlock.ipc.*;
      import io.shmlock.locks.*;
      import io.shmlock.shm.*;
      import io.shmlock.sim.internal.*;
      import java.nio.file.*;
      import java.time.*;
      import java.util.*;
      import java.util.concurrent.*;
      import java.util.concurrent.locks.*;
      import org.agrona.concurrent.*;
      public class %s extends io.shmlock.cli.docs.ExampleScope {
        protected Object example() throws Exception {
          if (true) {
      %s    }
          return null;
        }
      }
      """;

  @TempDir Path directory;

  @TestFactory
  Stream<DynamicTest> everyExampleRuns() throws IOException {
    List<String> names = new ArrayList<>();
    for (Path page : pages()) {
      Matcher example = EXAMPLE.matcher(Files.readString(page));
      for (int number = 1; example.find(); number++) {
        String name = page.getFileName().toString().replaceAll("\\W", "_") + number;
        String body = example.group(1).replace("/dev/shm", directory.toString());
        Files.writeString(directory.resolve(name + ".java"), TEMPLATE.formatted(name, body));
        names.add(name);
      }
    }
    assertThat(names).contains("README_md1");
    compile(names);
    return names.stream().map(name -> dynamicTest(name, () -> run(name)));
  }

  @Test
  void everyLinkLeadsToAFile() throws IOException {
    for (Path page : pages()) {
      LINK.matcher(Files.readString(page))
          .results()
          .forEach(
              link -> assertThat(page.resolveSibling(link.group(1))).as("in " + page).exists());
    }
  }

  private static List<Path> pages() throws IOException {
    try (Stream<Path> docs = Files.list(ROOT.resolve("docs"))) {
      return Stream.concat(Stream.of(ROOT.resolve("README.md")), docs)
          .filter(page -> page.toString().endsWith(".md"))
          .toList();
    }
  }

  private void compile(List<String> names) {
    List<String> arguments =
        new ArrayList<>(List.of("-proc:none", "-cp", System.getProperty("java.class.path")));
    names.forEach(name -> arguments.add(directory.resolve(name + ".java").toString()));
    ByteArrayOutputStream errors = new ByteArrayOutputStream();
    int status =
        ToolProvider.getSystemJavaCompiler()
            .run(null, errors, errors, arguments.toArray(String[]::new));
    assertThat(status).as(errors.toString(StandardCharsets.UTF_8)).isZero();
  }

  private void runWithZooKeeper(ExampleScope example, ShmFile file) throws Exception {
    List<String> arguments = List.of(directory.resolve("zookeeper").toString(), "60000");
    try (ChildProcess server =
            ChildProcess.startJava("server", Server.class, List.of(), arguments);
        CuratorFramework curator =
            CuratorFrameworkFactory.newClient(
                "127.0.0.1:" + Replies.numbers(server, "listening")[0], new RetryOneTime(100))) {
      curator.start();
      example.curator = curator;
      example.runIn(file);
    }
  }

  private void run(String name) throws Exception {
    URL[] classes = {directory.toUri().toURL()};
    try (URLClassLoader loader = new URLClassLoader(classes, getClass().getClassLoader());
        ShmFile file = ShmFile.open(directory.resolve(name + ".shm"))) {
      ExampleScope example = (ExampleScope) loader.loadClass(name).getConstructor().newInstance();
      if (name.startsWith("cluster")) {
        runWithZooKeeper(example, file);
      } else {
        example.runIn(file);
      }
    }
  }
}

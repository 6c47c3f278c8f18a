package io.shmlock.cluster;

import java.util.List;

/**
 * Lets this module read ZooKeeper, which its descriptor cannot require. ZooKeeper's two jars share
 * packages, so they cannot both be modules, and a descriptor cannot name the class path.
 */
final class ModuleReads {
  /** By name, since a class literal is itself an access. */
  private static final List<String> ONE_CLASS_OF_EACH_JAR =
      List.of("org.apache.zookeeper.ZooKeeper", "org.apache.zookeeper.data.Stat");

  private ModuleReads() {}

  /** Works wherever each jar lies, and changes nothing if this one is on the class path. */
  static void add() {
    for (String name : ONE_CLASS_OF_EACH_JAR) {
      try {
        Class<?> type = Class.forName(name, false, ModuleReads.class.getClassLoader());
        ModuleReads.class.getModule().addReads(type.getModule());
      } catch (ClassNotFoundException missing) {
        throw new IllegalStateException(
            "Cannot load " + name + ". Put ZooKeeper's jars on the class path.", missing);
      }
    }
  }
}

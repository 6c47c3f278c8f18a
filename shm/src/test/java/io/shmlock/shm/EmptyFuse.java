package io.shmlock.shm;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.jna.Function;
import com.sun.jna.Platform;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;

/** An empty, read-only FUSE file system, served by a thread for as long as the process lives. */
final class EmptyFuse {
  private static final int LOOKUP = 1;
  private static final int GETATTR = 3;
  private static final int STATFS = 17;
  private static final int INIT = 26;
  private static final int ENOENT = 2;
  private static final int ENOSYS = 38;
  private static final int O_RDWR = 2;
  private static final int REPLY_HEADER = 16;

  private EmptyFuse() {}

  static void mount(Path directory) {
    int device = call("open", "/dev/fuse", O_RDWR);
    String options = "fd=" + device + ",rootmode=40000,user_id=0,group_id=0";
    assertThat(call("mount", "empty", directory.toString(), "fuse", 0L, options)).isZero();
    Thread server = new Thread(() -> serve(device));
    server.setDaemon(true);
    server.start();
  }

  private static void serve(int device) {
    ByteBuffer request = ByteBuffer.allocate(1 << 16).order(ByteOrder.LITTLE_ENDIAN);
    while (call("read", device, request.array(), (long) request.capacity()) > 0) {
      ByteBuffer reply =
          switch (request.getInt(4)) {
            case INIT -> reply(64).putInt(REPLY_HEADER, 7).putInt(REPLY_HEADER + 4, 31);
            case GETATTR -> reply(104).putInt(REPLY_HEADER + 76, 040755);
            case STATFS -> reply(80);
            case LOOKUP -> reply(0).putInt(4, -ENOENT);
            default -> reply(0).putInt(4, -ENOSYS);
          };
      reply.putLong(8, request.getLong(8));
      call("write", device, reply.array(), (long) reply.capacity());
    }
  }

  private static ByteBuffer reply(int bytes) {
    int length = REPLY_HEADER + bytes;
    return ByteBuffer.allocate(length).order(ByteOrder.LITTLE_ENDIAN).putInt(0, length);
  }

  private static int call(String function, Object... arguments) {
    return Function.getFunction(Platform.C_LIBRARY_NAME, function).invokeInt(arguments);
  }
}

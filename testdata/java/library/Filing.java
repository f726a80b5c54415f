import java.io.File;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Comparator;
import java.util.List;
import java.util.ServiceLoader;
import java.util.function.Supplier;
import java.util.stream.Stream;
import java.util.zip.Adler32;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;
import java.util.zip.Inflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;

/** Works on files in a temporary directory, through java.io, java.nio and archives. */
public class Filing {
    public static class Provider implements Supplier<String> {
        @Override
        public String get() {
            return "provided";
        }
    }

    static Path root;

    static void fails(Show.Expression expression) {
        try {
            Show.all(expression.evaluate());
        } catch (Throwable e) {
            Show.all(e.toString().replace(root.toString(), "ROOT"));
        }
    }

    static void streams() throws IOException {
        File file = root.resolve("caf\u00e9.bin").toFile();
        Show.all(file.exists(), file.createNewFile(), file.createNewFile(), file.isFile(), file.canRead());
        for (boolean append : new boolean[] {false, true}) {
            try (FileOutputStream out = new FileOutputStream(file, append)) {
                out.write(200);
                out.write(new byte[] {1, 2, 3, 4}, 1, 3);
                out.getFD().sync();
            }
        }
        FileInputStream in = new FileInputStream(file);
        Show.all(in.read(), in.skip(2), in.available(), in.readAllBytes(), in.read());
        fails(() -> in.read(new byte[2], 1, 2));
        in.close();
        fails(in::read);
        try (RandomAccessFile random = new RandomAccessFile(file, "rw")) {
            random.seek(20);
            random.writeLong(-2);
            random.setLength(24);
            Show.all(random.getFilePointer(), random.length(), random.read());
        }
        File moved = new File(root.toFile(), "a/b/moved");
        Show.all(moved.getParentFile().mkdirs(), file.renameTo(moved), moved.setLastModified(1_234_567),
            moved.lastModified(), moved.length(), moved.getParentFile().list(), moved.list(), file.delete());
        fails(() -> new FileInputStream(file));
        fails(() -> new FileInputStream(root.toFile()));
        Show.all(root.relativize(Path.of(new File(root + "/a/./absent/../b//x").getCanonicalPath())));
    }

    static void paths() throws IOException {
        Path text = Files.write(root.resolve("text"), List.of("one", "two"));
        Path link = Files.createSymbolicLink(root.resolve("link"), Path.of("text"));
        Files.setPosixFilePermissions(text, PosixFilePermissions.fromString("rw-r-----"));
        Files.setLastModifiedTime(text, FileTime.fromMillis(1_500));
        Path copy = Files.copy(link, root.resolve("copy"), StandardCopyOption.COPY_ATTRIBUTES);
        Show.all(Files.readAllLines(copy), Files.getLastModifiedTime(copy), Files.readSymbolicLink(link),
            PosixFilePermissions.toString(Files.getPosixFilePermissions(copy)), Files.isSameFile(link, text),
            Files.getOwner(text), link.toRealPath().getFileName(), root.toFile().getUsableSpace() > 0);
        fails(() -> Files.move(copy, text));
        fails(() -> Files.size(root.resolve("absent")));
        fails(() -> Files.deleteIfExists(root));
        fails(() -> Files.list(text));
    }

    static void channels() throws IOException {
        try (FileChannel channel = FileChannel.open(root.resolve("channel"), StandardOpenOption.CREATE,
                StandardOpenOption.READ, StandardOpenOption.WRITE)) {
            ByteBuffer direct = ByteBuffer.allocateDirect(32).order(ByteOrder.LITTLE_ENDIAN);
            direct.putInt(1).putDouble(2.5).flip();
            channel.write(new ByteBuffer[] {direct, ByteBuffer.wrap(new byte[] {9, 8, 7, 6})});
            var mapped = channel.map(FileChannel.MapMode.READ_WRITE, 0, 16);
            int[] swapped = new int[4];
            mapped.put(0, (byte) 77);
            mapped.force().asIntBuffer().get(swapped);
            ByteBuffer back = ByteBuffer.allocate(4);
            Show.all(swapped, channel.read(back, 0), back.array(), channel.position(), channel.truncate(5).size(),
                channel.tryLock().isValid(), channel.read(back.clear()));
        }
    }

    static void archives() throws Exception {
        Path jar = root.resolve("services.jar");
        try (ZipOutputStream out = new ZipOutputStream(Files.newOutputStream(jar))) {
            out.putNextEntry(new ZipEntry("META-INF/services/java.util.function.Supplier"));
            out.write("Filing$Provider\n".getBytes());
        }
        try (ZipFile zip = new ZipFile(jar.toFile()); FileSystem inside = FileSystems.newFileSystem(jar);
                URLClassLoader loader = new URLClassLoader(new URL[] {jar.toUri().toURL()})) {
            Show.all(zip.stream().map(entry -> entry + " " + entry.getCrc()).toList(),
                Files.isDirectory(inside.getPath("META-INF")),
                ServiceLoader.load(Supplier.class, loader).findFirst().orElseThrow().get());
        }
        Path packed = root.resolve("packed.gz");
        try (GZIPOutputStream out = new GZIPOutputStream(Files.newOutputStream(packed))) {
            out.write(Workload.bytes(1, 100_000));
        }
        Adler32 sum = new Adler32();
        sum.update(new GZIPInputStream(Files.newInputStream(packed)).readAllBytes());
        Inflater inflater = new Inflater();
        inflater.setInput(new byte[] {1, 2, 3});
        Show.all(sum.getValue(), Files.size(packed));
        fails(() -> inflater.inflate(new byte[9]));
    }

    static void resources() throws IOException {
        Show.all(Filing.class.getResourceAsStream("Filing.class").read(), Filing.class.getResource("absent"),
            Object.class.getResourceAsStream("Object.class").read(), String.class.getResource("String.class"),
            ClassLoader.getSystemResource("java/util/Map.class").openStream().read(),
            Filing.class.getProtectionDomain().getCodeSource().getLocation(),
            org.apache.commons.codec.Charsets.class.getPackage().getImplementationVersion());
    }

    public static void main(String[] args) throws Exception {
        root = Files.createTempDirectory("vmstub").toRealPath();
        Show.effect(Filing::streams);
        Show.effect(Filing::paths);
        Show.effect(Filing::channels);
        Show.effect(Filing::archives);
        Show.effect(Filing::resources);
        try (Stream<Path> all = Files.walk(root)) {
            for (Path path : all.sorted(Comparator.reverseOrder()).toList()) {
                Show.all(root.relativize(path));
                Files.delete(path);
            }
        }
    }
}

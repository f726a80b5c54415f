import java.io.File;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;

/** Copies FILE FOLDER reads the file in several ways, and makes, changes and lists the folder. */
public final class Copies {
	static void read(Path path) throws Exception {
		System.out.println("text " + Files.readString(path).strip());
		System.out.println("size " + Files.size(path) + ", changed " + path.toFile().lastModified());
		try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "r")) {
			file.seek(file.length() / 2);
			System.out.println("middle " + file.read());
		}
		try (FileChannel channel = FileChannel.open(path)) {
			ByteBuffer direct = ByteBuffer.allocateDirect(64);
			channel.read(direct);
			System.out.println("direct " + direct.flip().hashCode() + ", mapped "
				+ channel.map(FileChannel.MapMode.READ_ONLY, 0, channel.size()).hashCode());
		}
	}

	static void write(Path source, Path folder) throws Exception {
		Files.createDirectories(folder);
		try (FileInputStream in = new FileInputStream(source.toFile());
		     FileOutputStream out = new FileOutputStream(folder.resolve("stream").toFile())) {
			out.write(in.readAllBytes());
		}
		Path temporary = Files.createTempFile(folder, "copy", ".txt");
		Files.writeString(temporary, "written at " + System.nanoTime());
		System.out.println(temporary.getFileName() + " " + Files.readString(temporary));
		Files.move(temporary, folder.resolve("moved"), java.nio.file.StandardCopyOption.REPLACE_EXISTING);
		System.out.println("deleted " + new File(folder.toFile(), "victim").delete());
		System.out.println("folder " + Arrays.toString(folder.toFile().list()));
	}

	public static void main(String[] arguments) throws Exception {
		read(Path.of(arguments[0]));
		write(Path.of(arguments[0]), Path.of(arguments[1]));
		try {
			Files.readString(Path.of(arguments[1], "missing"));
		} catch (java.io.IOException expected) {
			System.out.println(expected);
		}
	}
}

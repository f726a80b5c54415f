import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.io.RandomAccessFile;
import java.lang.ref.WeakReference;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.concurrent.Semaphore;

/** Ordinary things that are hard on a recorder or a replayer. The argument names the method. */
public final class Awkward {
	static volatile int turn;
	static int count;

	/** Two threads wait for each byte of the named pipe "pipe", and only one gets it. */
	static void readers() throws Exception {
		RandomAccessFile keepsItOpen = new RandomAccessFile("pipe", "rw");
		InputStream in = new FileInputStream("pipe");
		OutputStream out = new FileOutputStream("pipe");
		Semaphore received = new Semaphore(0);
		new Team(2, member -> {
			while (in.read() >= 0)
				received.release();
		});
		for (int i = 0; i < 3000; i++) {
			out.write(i);
			received.acquire();
		}
		keepsItOpen.close();
	}

	static void descend(int depth) {
		if (depth > 0)
			descend(depth - 1);
		count++;
	}

	/** The races are on the way back from deep calls, which passes no yield point. */
	static void returns() throws Exception {
		Team.run(2, member -> {
			for (int i = 0; i < 200; i++)
				descend(15_000);
		});
	}

	static void spins() throws Exception {
		Team.run(2, member -> {
			for (int i = 0; i < 2000; i++) {
				while (turn != member)
					Thread.onSpinWait();
				turn = 1 - member;
			}
		});
	}

	static WeakReference<?>[] weakOnes() {
		WeakReference<?>[] references = new WeakReference<?>[100];
		for (int i = 0; i < references.length; i++)
			references[i] = new WeakReference<>(new Object());
		return references;
	}

	static int allocateWhileAlive(WeakReference<?> reference, Object[] sink, int limit) {
		int turns = 0;
		while (reference.get() != null && turns < limit)
			sink[turns++ % sink.length] = new byte[1000];
		return turns;
	}

	/** A compiled loop that calls nothing must see that its reference is cleared. */
	static void awaitsClearing() {
		Object[] sink = new Object[10];
		for (int i = 0; i < 1000; i++)
			allocateWhileAlive(new WeakReference<>(sink), sink, 10);
		if (allocateWhileAlive(weakOnes()[50], sink, 2_000_000) == 2_000_000)
			throw new AssertionError("never cleared");
	}

	static void weakMap() {
		Map<Object, Object> map = new WeakHashMap<>();
		for (int i = 0; i < 500_000; i++) {
			map.put(new Object(), new int[100]);
			if (map.size() > 200_000)
				throw new AssertionError("the dead keys pile up");
		}
	}

	static void device() throws Exception {
		try (PrintStream out = new PrintStream("/dev/stdout")) {
			out.println("through the device");
		}
		try (PrintStream out = new PrintStream("file")) {
			out.println("into the file, by the same descriptor");
		}
	}

	public static void main(String[] arguments) throws Exception {
		Awkward.class.getDeclaredMethod(arguments[0]).invoke(null);
		System.out.println("done " + count);
	}
}

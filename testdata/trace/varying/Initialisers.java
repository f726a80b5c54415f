import java.util.concurrent.atomic.AtomicInteger;

/** Threads race to initialise classes, one of which fails. Each class notes who came, and when. */
public final class Initialisers {
	static final AtomicInteger ORDER = new AtomicInteger();
	static volatile int progress;

	static String note() {
		Team.work(0, 100_000);
		return ORDER.incrementAndGet() + " by " + Thread.currentThread().getName() + " at " + progress;
	}

	static class Base {
		static final String BASE = note();
	}

	static final class Left extends Base {
		static final String NOTE = note();
	}

	static final class Right extends Base {
		static final String NOTE = note();
	}

	interface Constants {
		String NOTE = note();
	}

	static final class Broken {
		static final int NUMBER = Integer.parseInt(note());
	}

	static String touch(int which) {
		try {
			return switch (which % 4) {
			case 0 -> Left.NOTE + " after " + Base.BASE;
			case 1 -> Right.NOTE;
			case 2 -> Constants.NOTE;
			default -> "number " + Broken.NUMBER;
			};
		} catch (LinkageError failure) {
			return failure.getClass().getSimpleName();
		}
	}

	public static void main(String[] arguments) throws Exception {
		Team.run(4, member -> {
			for (int i = 0; i < 4; i++) {
				for (int turn = 0; turn < 500; turn++)
					progress += 1 + (Team.work(turn, 100) & 1);
				System.out.println(member + ": " + touch(member / 2 + i));
			}
		});
	}
}

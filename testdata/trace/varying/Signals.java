/** Prints "ready" and counts until SIGTERM, SIGINT or SIGHUP has its shutdown hook show the count. */
public final class Signals {
	static volatile long turns;

	public static void main(String[] arguments) {
		Runtime.getRuntime().addShutdownHook(new Thread(() -> System.out.println("stopped at " + turns)));
		System.out.println("ready");
		for (long end = System.nanoTime() + 60_000_000_000L; System.nanoTime() < end; turns++)
			Team.work(turns, 20_000);
	}
}

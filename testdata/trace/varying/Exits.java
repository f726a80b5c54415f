/** Threads race to end the program, each with a status that depends on how far the others are. */
public final class Exits {
	static volatile long trail;

	public static void main(String[] arguments) throws Exception {
		Runtime.getRuntime().addShutdownHook(new Thread(() -> System.out.println("trail " + trail)));
		Team.run(3, member -> {
			for (int i = 0; i < 50_000; i++)
				trail = Team.work(trail + member, 50);
			System.exit(3 + (int) (trail >>> 59));
		});
	}
}

import java.security.SecureRandom;
import java.util.Random;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.UUID;
import java.util.concurrent.ThreadLocalRandom;

/** Draws from each unseeded source of random numbers. */
public final class Dice {
	public static void main(String[] arguments) throws Exception {
		Random shared = new Random();
		Team.run(2, member -> System.out.println(
			"thread " + ThreadLocalRandom.current().nextLong() + ", shared " + shared.nextLong()));
		System.out.println("math " + Math.random() + ", split " + new SplittableRandom().nextLong());
		System.out.println("secure " + new SecureRandom().nextLong() + ", " + UUID.randomUUID());
		System.out.println("salted " + Set.of(1, 2, 3, 4, 5, 6, 7, 8, 9));
	}
}

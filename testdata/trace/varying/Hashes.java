import java.util.HashSet;
import java.util.Set;

/** Threads race to be the first to ask for identity hashes, which then order a set. */
public final class Hashes {
	record Named(int number, Object key) {
	}

	public static void main(String[] arguments) throws Exception {
		Object[] keys = new Object[600];
		for (int i = 0; i < keys.length; i++)
			keys[i] = i % 2 == 0 ? new Object() : new int[i % 7];
		Team.run(3, member -> {
			long sum = 0;
			for (Object key : keys)
				sum = Team.work(sum + key.hashCode() + new Object().hashCode(), 1500);
			System.out.println(member + " summed " + sum);
		});
		Set<Named> set = new HashSet<>();
		for (int i = 0; i < 20; i++)
			set.add(new Named(i, keys[i * 30]));
		for (Named named : set)
			System.out.print(named.number() + " ");
		System.out.println(keys[0] + " " + Hashes.class.hashCode() + " " + Thread.State.NEW.hashCode());
	}
}

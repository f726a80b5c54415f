import java.io.BufferedReader;
import java.io.InputStreamReader;

/** Two threads compete for the lines of standard input. */
public final class Input {
	public static void main(String[] arguments) throws Exception {
		System.out.println("available " + System.in.available());
		BufferedReader reader = new BufferedReader(new InputStreamReader(System.in));
		Team.run(2, member -> {
			for (String line; (line = reader.readLine()) != null;)
				System.out.println(member + " read " + line + ": " + Team.work(line.hashCode(), 50_000));
		});
		System.err.println("the input has ended");
	}
}

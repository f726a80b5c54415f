/** An edition of Spin that has lost its members, which no redefinition allows. */
public class Spin {
}
